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
    """A kind of number, such as a price, and the values that it may take."""

    name: str  # As it reads in a sentence.
    places: int  # The most decimal places.
    limit: int  # Its size must be below this power of ten.
    signed: bool
    is_money: bool = True  # A pound sign may come before it.
    if_none: str = ""  # What to write where there is no figure, to follow "or".


_UNTRADED = "0 if nothing traded"
PRICE = Quantity("price", PRICE_PLACES, 10**6, signed=True)
VOLUME = Quantity("volume", VOLUME_PLACES, 10**9, signed=False, is_money=False)
INDEX_PRICE = PRICE._replace(if_none=_UNTRADED)
INDEX_VOLUME = VOLUME._replace(if_none=_UNTRADED)

_LONGEST = 64
# "41.25", "-.5", "4.1e2"
_UNGROUPED = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?", re.ASCII)
# Grouped digits, with a decimal point ("1,008.125") or a decimal comma ("1.008,125", "41,25"). One
# mark groups the digits of a number, so the comma of "1 008,125" can only be a decimal mark.
_WITH_POINT = re.compile(r"[-+]?[1-9]\d{0,2}([, ])\d{3}(?:\1\d{3})*(?:\.\d*)?", re.ASCII)
_WITH_COMMA = re.compile(r"[-+]?(?:\d+|[1-9]\d{0,2}([. ])\d{3}(?:\1\d{3})*),\d+", re.ASCII)
_GROUPED_BY_POINTS = re.compile(r"[-+]?[1-9]\d{0,2}(?:\.\d{3})+", re.ASCII)  # "1.234.567"
_GROUPING_APOSTROPHE = re.compile(r"(?<=\d)['\u2019](?=\d)")  # As in "1'234".
_DASH = re.compile("-£?")  # Zero, in a spreadsheet's accounting format.
# 1,234 and 1.234 are each a thousand times the other reading.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_POUNDS = re.compile(r"^([-+]?)Â?£ *")  # Â£ is UTF-8 opened as Windows-1252.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.*)""")  # ="41.25" or '41.25
_ACCOUNTING = re.compile(r"(£?) ?\((£?[0-9.][0-9., ]*)\)")  # "(41.25)", which is negative.
# Minus signs and dashes become hyphens, and special spaces ordinary ones.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2013", "-") | dict.fromkeys("\u00a0\u202f\u2009\u2007", " ")
)

# A binary float prints 15 to 17 digits, of which the last few may be noise.
_FLOAT_DIGITS = 15
_FLOAT32_DIGITS = 8  # More than a float32 holds, so the rest came from widening it.
_FLOAT_NOISE = Fraction(1, 10**14)
# By decimal places, the size from which two neighbouring figures can be the same float32.
_FLOAT32_LIMITS = {PRICE_PLACES: 2**17, VOLUME_PLACES: 2**14}


class NumberStyle(NamedTuple):
    """Which decimal mark a file uses, judged by the numbers that make sense only one way."""

    commas: bool = False  # As 41,25 shows.
    points: bool = False  # It has decimal commas, but more numbers such as 41.25.
    grouping_points: bool = False  # As 1.234,5 shows.

    @classmethod
    def of(cls, cells: Collection[str]) -> Self:
        """Work out the style of these cells. With no decimal comma, every field is False."""
        texts = (_tidy(cell, PRICE) for cell in cells if "," in cell)
        commas = [
            text
            for text in texts
            if _WITH_COMMA.fullmatch(text) and not _WITH_POINT.fullmatch(text)
        ]
        if not commas:
            return cls()
        points = sum(_has_decimal_point(_tidy(cell, PRICE)) for cell in cells if "." in cell)
        return cls(
            commas=True,
            points=points > len(commas),
            grouping_points=any("." in text for text in commas),
        )


def shows_decimal_commas(cells: Collection[str]) -> bool:
    """Whether any cell makes sense only with a decimal comma, as 41,25 does."""
    return NumberStyle.of(cells).commas


def _has_decimal_point(text: str) -> bool:
    """Whether a number has a point that can only be a decimal mark."""
    readable = _UNGROUPED.fullmatch(text) or _WITH_POINT.fullmatch(text)
    return "." in text and bool(readable) and not _AMBIGUOUS.fullmatch(text)


class NumberReader:
    """Reads one column, in the light of how the file writes its other numbers."""

    def __init__(
        self,
        quantity: Quantity,
        column: Collection[str],
        decimal_commas: NumberStyle | bool,
        *,
        dash_is_zero: bool = False,
    ) -> None:
        """Prepare to read the texts of `column`. `decimal_commas` is the file's style."""
        self.quantity = quantity
        self.style = (
            decimal_commas
            if isinstance(decimal_commas, NumberStyle)
            else NumberStyle(decimal_commas)
        )
        self.commas = self.style.commas
        self.dash_is_zero = dash_is_zero
        self.dashes = False  # Whether a dash has been read as zero.
        self.imprecise = ""  # The first float32 that is too large to hold the places.
        # Unlike the style, these two are about this column alone.
        self.points = any("." in cell and cell.rfind(".") > cell.rfind(",") for cell in column)
        self.has_commas = self.commas and any("," in cell for cell in column)
        # Nearly every cell is a plain number within the limits, which this one match proves.
        sign = "(?:-(?=[0.]*[1-9]))?" if quantity.signed else ""
        digits = len(str(quantity.limit)) - 1
        self.ordinary = re.compile(rf"{sign}[0-9]{{1,{digits}}}(?:\.[0-9]{{1,{quantity.places}}})?")

    def __call__(self, cell: str) -> Decimal | CellFault:
        """Read one cell as an exact number, within the quantity's limits."""
        if type(cell) is Float32 and not self.imprecise and _UNGROUPED.fullmatch(cell):
            self.imprecise = "" if _fits_float32(Decimal(cell), self.quantity) else cell
        if not self.commas and self.ordinary.fullmatch(cell):
            return Decimal(cell)
        if isinstance(cell, Number) and len(cell) <= _LONGEST and _UNGROUPED.fullmatch(cell):
            return self._check(Decimal(cell))
        number = self._parse(_tidy(cell, self.quantity))
        return number if isinstance(number, CellFault) else self._check(number)

    def _parse(self, text: str) -> Decimal | CellFault:
        """Parse a tidied cell. One that goes against the file's style is a fault."""
        if self.dash_is_zero and _DASH.fullmatch(text):
            self.dashes = True
            return Decimal(0)
        if len(text) > _LONGEST:
            return self._not_a_number()
        style = self.style
        follows_commas = self.commas and not style.points
        points_group = style.grouping_points and not style.points and self.has_commas
        if points_group and _GROUPED_BY_POINTS.fullmatch(text):
            return Decimal(text.replace(".", ""))
        if _AMBIGUOUS.fullmatch(text):
            column_has_decimal_points = self.points and not points_group
            shows_only_one_mark = self.commas != column_has_decimal_points and not style.points
            if "," in text and shows_only_one_mark:
                return Decimal(text.replace(",", "." if self.commas else ""))
            if "," in text or follows_commas:
                return _ambiguous("could have a decimal mark or a thousands separator")
        if _UNGROUPED.fullmatch(text) or _WITH_POINT.fullmatch(text):
            if follows_commas and re.search("[.,]", text):
                return _ambiguous("is not written as the file's others are, with a decimal comma")
            return Decimal(re.sub("[, ]", "", text))
        if _WITH_COMMA.fullmatch(text):
            if style.points:
                return _ambiguous("is not written as the file's others are, with a decimal point")
            return Decimal(re.sub("[. ]", "", text).replace(",", "."))
        return self._not_a_number()

    def _not_a_number(self) -> CellFault:
        otherwise = f", or {self.quantity.if_none}" if self.quantity.if_none else ""
        return CellFault(
            "bad_number",
            f"is not a number. Write the {self.quantity.name} in digits{otherwise}.",
            "a number such as 41.25",
        )

    def _check(self, number: Decimal) -> Decimal | CellFault:
        """Check a number's sign, size and places. Only a float's noise is rounded away."""
        quantity = self.quantity
        name, places, limit, signed = (
            quantity.name,
            quantity.places,
            quantity.limit,
            quantity.signed,
        )
        value = rounded(number, places)
        fits_places = value == number or _is_float_noise(number, value, quantity)
        if number < 0 and not signed and (value or not fits_places):
            problem = f"is negative. Give the {name} without a sign."
            return CellFault("negative_volume", problem, "0 or more")
        if value.copy_abs() >= limit:
            return CellFault(
                "number_too_large",
                f"is too large for a {name}. Check its unit and its decimal point.",
                f"a size below {limit}",
            )
        if not fits_places:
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
    """Strip what a spreadsheet puts around a number: quotes, brackets and any pound sign."""
    text = _GROUPING_APOSTROPHE.sub(" ", cell.translate(_TYPOGRAPHY).strip())
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1] or kept[2] or ""
    if negative := _ACCOUNTING.fullmatch(text):
        text = f"-{negative[1]}{negative[2]}"
    return _POUNDS.sub(r"\1", text) if quantity.is_money else text


def _fits_float32(value: Decimal, quantity: Quantity) -> bool:
    places = PRICE_PLACES if quantity.is_money else VOLUME_PLACES
    return abs(value) < _FLOAT32_LIMITS[places]


def _is_float_noise(number: Decimal, value: Decimal, quantity: Quantity) -> bool:
    """Whether `number` differs from its rounded `value` only by a binary float's noise.

    For example, a program may print 501.15 as 501.15000000000003 after arithmetic.
    """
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
    """Return a list of the value as a float32 holds it, or none if that loses its places.

    For example, 41.35 is 41.349998474121094 in four bytes.
    """
    if not _fits_float32(value, quantity):
        return []
    return list(map(Fraction, struct.unpack("f", struct.pack("f", value))))
