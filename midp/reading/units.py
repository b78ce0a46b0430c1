"""Units and currencies, wherever a file names them. A wrong one is refused, never converted."""

import re
from typing import NamedTuple

from midp.common.findings import Finding
from midp.reading.tables import excerpt, letters

_MONEY = "gbp|pounds?|sterling|eur|euros?|usd|dollars?|chf|nok|pence|gbx|p"
UNIT = f"(?:in)?(?P<unit>(?:{_MONEY})?(?:per)?(?:[kmgt]wh?)?)"


class Unit(NamedTuple):
    name: str
    spellings: str
    foreign: str  # Words of a title that say the figures are in something else...
    own: str  # ...unless it has these too.
    stated: bool = False  # It must be named somewhere, as another unit is just as likely.

    def accepts(self, unit: str) -> bool:
        return bool(re.fullmatch(self.spellings, unit))

    def is_denied_by(self, title: str) -> bool:
        return bool(re.search(self.foreign, title, re.I) and not re.search(self.own, title, re.I))


PER_MWH = Unit(
    "£/MWh",
    "(?:gbp|pounds?|sterling)?(?:per)?(?:mwh)?",
    r"€|\b(?:eur|euros?|usd|pence)\b|/ ?kwh",
    r"(?:£|gbp|pounds|sterling)(?! ?/ ?kwh)",
)
MWH = Unit("MWh", "(?:mwh)?", r"(?<!/)\b(?:[kg]wh|mw)\b", r"(?<!/)\bmwh\b")
MW = Unit("MW", "(?:mw)?", r"(?<!/)\b(?:[kmg]wh|kw)\b", r"\bmw\b", stated=True)


def unit_in(cell: str) -> str:
    """The unit that a cell names and nothing else, as "(£/MWh)" does."""
    match = re.fullmatch(UNIT, letters(cell.replace("£", "gbp")))
    return match["unit"] if match else ""


def wrong_unit(noun: str, unit: Unit, text: str, line: int | None, column: str = "") -> Finding:
    return Finding.error(
        "wrong_unit",
        f'The {noun} must be in {unit.name}, but the file says "{excerpt(text)}". Convert '
        "the values and correct the unit.",
        line=line,
        column=excerpt(column or text),
        given=excerpt(text),
        expected=unit.name,
    )
