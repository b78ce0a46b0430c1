"""Reading prices and volumes exactly, and never guessing what a comma or a point means."""

import re
import struct
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Self

from midp.reading.cells import CellFault
from midp.reading.raw_cells import Float32, Number
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, rounded


class Quantity(NamedTuple):
    name: str  # As it reads in a sentence.
    places: int
    limit: int
    signed: bool
    is_money: bool = True  # A pound sign may come before it.
    if_none: str = ""  # What to write where there is no figure, to follow "or".


_UNTRADED = "0 if nothing traded"
PRICE = Quantity("price", PRICE_PLACES, 10**6, signed=True)
VOLUME = Quantity("volume", VOLUME_PLACES, 10**9, signed=False, is_money=False)
INDEX_PRICE = PRICE._replace(if_none=_UNTRADED)
INDEX_VOLUME = VOLUME._replace(if_none=_UNTRADED)

_LONGEST = 64
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?", re.ASCII)
# One mark groups the digits of a number, so the comma of 1 008,125 can only be a decimal mark.
_POINT = re.compile(r"[-+]?[1-9]\d{0,2}([, ])\d{3}(?:\1\d{3})*(?:\.\d*)?", re.ASCII)
_COMMA = re.compile(r"[-+]?(?:\d+|[1-9]\d{0,2}([. ])\d{3}(?:\1\d{3})*),\d+", re.ASCII)
_GROUPED_BY_POINTS = re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+", re.ASCII)
_GROUPING_APOSTROPHE = re.compile(r"(?<=\d)['\u2019](?=\d)")
_DASH = re.compile("-£?")
# 1,234 and 1.234 are each a thousand times the other reading.
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_POUNDS = re.compile(r"^([-+]?)Â?£ *")  # Â£ is UTF-8 opened as Windows-1252.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.*)""")
_ACCOUNTING = re.compile(r"(£?) ?\((£?[0-9.][0-9., ]*)\)")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2013", "-") | dict.fromkeys("\u00a0\u202f\u2009\u2007", " ")
)

# A binary float prints 15 to 17 digits, of which the last few may be noise.
_FLOAT_DIGITS = 15
_FLOAT32_DIGITS = 8  # More than a float32 holds, so the rest came from widening it.
_FLOAT_NOISE = Fraction(1, 10**14)
# By decimal places, the size from which two neighbouring figures can be the same float32.
_FLOAT32_LIMITS = {PRICE_PLACES: 2**17, VOLUME_PLACES: 2**14}


class Style(NamedTuple):
    """The one convention of a file, from the numbers that make sense only one way."""

    commas: bool = False  # As 41,25 shows.
    points: bool = False  # As 41.25 shows. A file that has both follows the commoner.
    grouping_points: bool = False  # As 1.234,5 shows.

    @classmethod
    def of(cls, cells: Collection[str]) -> Self:
        texts = (_tidy(cell, PRICE) for cell in cells if "," in cell)
        commas = [text for text in texts if _COMMA.fullmatch(text) and not _POINT.fullmatch(text)]
        if not commas:
            return cls()
        points = sum(_has_decimal_point(_tidy(cell, PRICE)) for cell in cells if "." in cell)
        return cls(True, points > len(commas), any("." in text for text in commas))


def shows_decimal_commas(cells: Collection[str]) -> bool:
    return Style.of(cells).commas


def _has_decimal_point(text: str) -> bool:
    readable = _PLAIN.fullmatch(text) or _POINT.fullmatch(text)
    return "." in text and bool(readable) and not _TWO_WAYS.fullmatch(text)


class NumberReader:
    """Reads one column, in the light of how the file writes its other numbers."""

    def __init__(
        self,
        quantity: Quantity,
        column: Collection[str],
        decimal_commas: Style | bool,
        *,
        dash_is_zero: bool = False,
    ) -> None:
        self.quantity = quantity
        self.style = decimal_commas if isinstance(decimal_commas, Style) else Style(decimal_commas)
        self.commas = self.style.commas
        self.dash_is_zero, self.dashes = dash_is_zero, False
        self.imprecise = ""  # The first float32 that is too large to hold the places.
        self.points = any("." in cell and cell.rfind(".") > cell.rfind(",") for cell in column)
        self.has_commas = self.commas and any("," in cell for cell in column)
        # Nearly every cell is a plain number within the limits, which this one match proves.
        sign = "(?:-(?=[0.]*[1-9]))?" if quantity.signed else ""
        digits = len(str(quantity.limit)) - 1
        self.ordinary = re.compile(rf"{sign}[0-9]{{1,{digits}}}(?:\.[0-9]{{1,{quantity.places}}})?")

    def __call__(self, cell: str) -> Decimal | CellFault:
        if type(cell) is Float32 and not self.imprecise and _PLAIN.fullmatch(cell):
            self.imprecise = "" if _fits_float32(Decimal(cell), self.quantity) else cell
        if not self.commas and self.ordinary.fullmatch(cell):
            return Decimal(cell)
        if isinstance(cell, Number) and len(cell) <= _LONGEST and _PLAIN.fullmatch(cell):
            return self._check(Decimal(cell))
        number = self._parse(_tidy(cell, self.quantity))
        return number if isinstance(number, CellFault) else self._check(number)

    def _parse(self, text: str) -> Decimal | CellFault:
        if self.dash_is_zero and _DASH.fullmatch(text):
            self.dashes = True
            return Decimal(0)
        grouped = self.style.grouping_points and not self.style.points and self.has_commas
        if grouped and len(text) <= _LONGEST and _GROUPED_BY_POINTS.fullmatch(text):
            return Decimal(text.replace(".", ""))
        if _TWO_WAYS.fullmatch(text):
            if (
                "," in text
                and self.commas != (self.points and not grouped)
                and not self.style.points
            ):
                return Decimal(text.replace(",", "." if self.commas else ""))
            if "," in text or (self.commas and not self.style.points):
                return _ambiguous("could have a decimal mark or a thousands separator")
        if len(text) <= _LONGEST:
            if _PLAIN.fullmatch(text) or _POINT.fullmatch(text):
                if self.commas and not self.style.points and re.search("[.,]", text):
                    return _ambiguous(
                        "is not written as the file's others are, with a decimal comma"
                    )
                return Decimal(re.sub("[, ]", "", text))
            if _COMMA.fullmatch(text):
                if self.style.points:
                    return _ambiguous(
                        "is not written as the file's others are, with a decimal point"
                    )
                return Decimal(re.sub("[. ]", "", text).replace(",", "."))
        otherwise = f", or {self.quantity.if_none}" if self.quantity.if_none else ""
        return CellFault(
            "bad_number",
            f"is not a number. Write the {self.quantity.name} in digits{otherwise}.",
            "a number such as 41.25",
        )

    def _check(self, number: Decimal) -> Decimal | CellFault:
        name, places, limit, signed = self.quantity[:4]
        value = rounded(number, places)
        is_value = value == number or _is_float_dust(number, value, self.quantity)
        if number < 0 and not signed and (value or not is_value):
            problem = f"is negative. Give the {name} without a sign."
            return CellFault("negative_volume", problem, "0 or more")
        if value.copy_abs() >= limit:
            return CellFault(
                "number_too_large",
                f"is too large for a {name}. Check its unit and its decimal point.",
                f"a size below {limit}",
            )
        if not is_value:
            like_volume = signed and number == rounded(number, VOLUME_PLACES)
            return CellFault(
                "too_many_places",
                f"has more than {places} decimal places. Round the {name} to {places}"
                f"{', or check that it is not a volume' if like_volume else ''}.",
                f"at most {places} decimal places",
            )
        return value


def _ambiguous(problem: str) -> CellFault:
    advice = "Write every number with a decimal point and no separator."
    return CellFault("ambiguous_number", f"{problem}. {advice}", "a number such as 1234.5")


def _tidy(cell: str, quantity: Quantity) -> str:
    text = _GROUPING_APOSTROPHE.sub(" ", cell.translate(_TYPOGRAPHY).strip())
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1] or kept[2] or ""
    if negative := _ACCOUNTING.fullmatch(text):
        text = f"-{negative[1]}{negative[2]}"
    return _POUNDS.sub(r"\1", text) if quantity.is_money else text


def _fits_float32(value: Decimal, quantity: Quantity) -> bool:
    places = PRICE_PLACES if quantity.is_money else VOLUME_PLACES
    return abs(value) < _FLOAT32_LIMITS[places]


def _is_float_dust(number: Decimal, value: Decimal, quantity: Quantity) -> bool:
    """As in 501.15000000000003, which is how a program prints 501.15 after arithmetic."""
    digits = len(number.as_tuple().digits)
    meant = [Fraction(value)] if digits >= _FLOAT_DIGITS else []
    if digits >= _FLOAT32_DIGITS:
        meant += _as_float32(value, quantity)
    # What is left of a subtraction, such as 5.7e-14, is as large as the noise in its terms.
    allowed = max(abs(Fraction(value)), Fraction(1000)) * _FLOAT_NOISE
    if number.as_tuple().exponent in (-10, -9, -8):  # pandas' JSON stops at ten places.
        meant += [round(each, 10) for each in _as_float32(value, quantity)]
    return any(abs(Fraction(number) - each) <= allowed for each in meant)


def _as_float32(value: Decimal, quantity: Quantity) -> list[Fraction]:
    """41.35 is 41.349998474121094 in four bytes. Empty if four bytes cannot hold its places."""
    if not _fits_float32(value, quantity):
        return []
    return list(map(Fraction, struct.unpack("f", struct.pack("f", value))))
