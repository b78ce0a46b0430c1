"""Reading prices and volumes exactly, and never guessing what a comma or a point means."""

import re
import struct
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from midp.reading.cells import CellFault
from midp.reading.tables import Number
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, rounded


class Quantity(NamedTuple):
    name: str
    places: int
    limit: int
    signed: bool


PRICE = Quantity("price", PRICE_PLACES, 10**6, signed=True)
VOLUME = Quantity("volume", VOLUME_PLACES, 10**9, signed=False)

_LONGEST = 64
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?", re.ASCII)
_POINT = re.compile(r"[-+]?[1-9]\d{0,2}(?:[, ]\d{3})+(?:\.\d*)?", re.ASCII)
_COMMA = re.compile(r"[-+]?(?:\d+|[1-9]\d{0,2}(?:[. ]\d{3})+),\d+", re.ASCII)
# 1,234 and 1.234 are each a thousand times the other reading.
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_POUNDS = re.compile(r"^([-+]?)Â?£ ?")  # Â£ is UTF-8 opened as Windows-1252.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.*)""")
_ACCOUNTING = re.compile(r"(£?) ?\((£?[0-9.][0-9., ]*)\)")
_TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})

# A binary float prints 15 to 17 digits, of which the last few may be noise.
_FLOAT_DIGITS = 15
_FLOAT_NOISE = Fraction(1, 10**14)
_SINGLE_PRECISION_LIMIT = 8192  # From here on, four bytes cannot hold three decimal places.


def shows_decimal_commas(cells: Collection[str]) -> bool:
    """Whether any number makes sense only with a decimal comma, as 41,25 does."""
    texts = (_tidy(cell, PRICE) for cell in cells if "," in cell)
    return any(_COMMA.fullmatch(text) and not _POINT.fullmatch(text) for text in texts)


class NumberReader:
    """Reads one column, in the light of how the file writes its other numbers."""

    def __init__(self, quantity: Quantity, column: Collection[str], decimal_commas: bool) -> None:
        self.quantity = quantity
        self.commas = decimal_commas
        self.points = any("." in cell and cell.rfind(".") > cell.rfind(",") for cell in column)
        # Nearly every cell is a plain number within the limits, which this one match proves.
        sign = "(?:-(?=[0.]*[1-9]))?" if quantity.signed else ""
        digits = len(str(quantity.limit)) - 1
        self.ordinary = re.compile(rf"{sign}[0-9]{{1,{digits}}}(?:\.[0-9]{{1,{quantity.places}}})?")

    def __call__(self, cell: str) -> Decimal | CellFault:
        if not self.commas and self.ordinary.fullmatch(cell):
            return Decimal(cell)
        if isinstance(cell, Number) and len(cell) <= _LONGEST and _PLAIN.fullmatch(cell):
            return self._check(Decimal(cell))
        number = self._parse(_tidy(cell, self.quantity))
        return number if isinstance(number, CellFault) else self._check(number)

    def _parse(self, text: str) -> Decimal | CellFault:
        if _TWO_WAYS.fullmatch(text):
            if "," in text and self.commas != self.points:
                return Decimal(text.replace(",", "." if self.commas else ""))
            if "," in text or self.commas:
                return CellFault(
                    "ambiguous_number",
                    "could have a decimal mark or a thousands separator. Write every number "
                    "with a decimal point and no separator.",
                    "a number such as 1234.5",
                )
        if len(text) <= _LONGEST:
            if _PLAIN.fullmatch(text) or _POINT.fullmatch(text):
                return Decimal(re.sub("[, ]", "", text))
            if _COMMA.fullmatch(text):
                return Decimal(re.sub("[. ]", "", text).replace(",", "."))
        return CellFault(
            "bad_number",
            f"is not a number. Write the {self.quantity.name} in digits, or 0 if nothing traded.",
            "a number such as 41.25",
        )

    def _check(self, number: Decimal) -> Decimal | CellFault:
        name, places, limit, signed = self.quantity
        value = rounded(number, places)
        if number < 0 and not signed and (value or not _is_float_dust(number, value)):
            return CellFault(
                "negative_volume", "is negative. Give the volume traded, unsigned.", "0 or more"
            )
        if value.copy_abs() >= limit:
            return CellFault(
                "number_too_large",
                f"is too large for a {name}. Check its unit and its decimal point.",
                f"a size below {limit}",
            )
        if value != number and not _is_float_dust(number, value):
            like_volume = signed and number == rounded(number, VOLUME_PLACES)
            return CellFault(
                "too_many_places",
                f"has more than {places} decimal places. Round the {name} to {places}"
                f"{', or check that it is not a volume' if like_volume else ''}.",
                f"at most {places} decimal places",
            )
        return value


def _tidy(cell: str, quantity: Quantity) -> str:
    text = cell.translate(_TYPOGRAPHY).strip()
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1] or kept[2] or ""
    if negative := _ACCOUNTING.fullmatch(text):
        text = f"-{negative[1]}{negative[2]}"
    return _POUNDS.sub(r"\1", text) if quantity.name != VOLUME.name else text


def _is_float_dust(number: Decimal, value: Decimal) -> bool:
    """As in 501.15000000000003, which is how a program prints 501.15 after arithmetic."""
    if len(number.as_tuple().digits) < _FLOAT_DIGITS:
        return False
    meant = [Fraction(value)]
    if abs(value) < _SINGLE_PRECISION_LIMIT:  # 41.349998474121094 is 41.35 kept in four bytes.
        meant += map(Fraction, struct.unpack("f", struct.pack("f", value)))
    # What is left of a subtraction, such as 5.7e-14, is as large as the noise in its terms.
    allowed = max(abs(meant[0]), Fraction(1000)) * _FLOAT_NOISE
    return any(abs(Fraction(number) - each) <= allowed for each in meant)
