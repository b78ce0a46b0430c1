"""Units and currencies, wherever a file names them. A wrong one is refused, never converted."""

import re
from typing import NamedTuple

from midp.common.findings import Finding
from midp.reading.excerpts import excerpt
from midp.reading.raw_cells import letters

_MONEY = "gbp|pounds?|sterling|eur|euros?|usd|dollars?|chf|nok|pence|gbx|kgbp|p"
# A unit as `letters` gives it, which may be empty: "gbpmwh", "ineur", "mw".
UNIT = f"(?:in)?(?P<unit>(?:{_MONEY})?(?:per)?(?:[kmgt]wh?)?)"


# A unit among other words: "euros", "p/kWh", "MW". After a figure it is that figure's own, as in
# "at least 25 MW", and after "from" it is one that was converted.
_IN_TEXT = (
    r"(?<![a-z0-9])(?<!\d )(?<!from )(?:(?:[£€$]|gbp|pounds?|sterling|eur|euros?|usd|dollars?|chf"
    r"|nok|pence|gbx|kgbp|p(?= ?/))(?: ?(?:/|per) ?[kmgt]wh?)?|(?:/|per) ?[kmgt]wh?|[kmgt]wh?)"
    r"(?![a-z0-9])"
)
_THOUSANDS = r"(?:(?<![\d,.:])(?<!\d )['\u2019]?000s?|thousands?(?: of)?)"  # "'000", "thousands of"
# Each with its abbreviation: "megawatt hours" is "mwh", "000 MWh" is "gwh" and "£000" is "kgbp". So
# a thousand pounds counts as another currency.
_LONG_FORMS = {
    r"\b([kmg])(?:ilo|ega|iga)[- ]?watts?(?:[- ]?(h)ours?)?\b": r"\1w\2",
    rf"{_THOUSANDS} ?m(wh?)\b": r"g\1",
    rf"(?:£|gbp) ?(?:{_THOUSANDS}|k|m|millions?)(?![a-z0-9])|{_THOUSANDS} (?:£|gbp|pounds)": "kgbp",
}


class Unit(NamedTuple):
    """The unit that a column must be in."""

    name: str
    spellings: str  # A pattern for what `unit_in` returns.
    is_price: bool = False
    stated: bool = False  # It must be named somewhere, as another unit is just as likely.

    def accepts(self, unit: str) -> bool:
        """Whether a unit, as `unit_in` gives it, is this one."""
        return bool(re.fullmatch(self.spellings, unit))

    def is_named_by(self, text: str) -> bool:
        """Whether a text names this unit among its words."""
        return any(map(self.accepts, self._comparable_units_in(text)))

    def is_denied_by(self, text: str) -> bool:
        """Whether a sentence of a title gives another unit, and not this one too."""
        sentences = (self._comparable_units_in(each) for each in re.split(r";|\. ", text))
        return any(units and not any(map(self.accepts, units)) for units in sentences)

    def _comparable_units_in(self, text: str) -> list[str]:
        """Return the units in a text of this one's sort: prices, or else energy and power."""
        found = re.findall(_IN_TEXT, _abbreviated(text.replace("_", " ")), re.IGNORECASE)
        units = [unit_in(each.replace("/", "per")) for each in found]
        return [each for each in units if is_energy_or_power(each) != self.is_price]


PER_MWH = Unit("£/MWh", "(?:gbp|pounds?|sterling)?(?:per)?(?:mwh)?", is_price=True)
MWH = Unit("MWh", "(?:mwh)?")
MW = Unit("MW", "(?:mw)?", stated=True)


def unit_in(cell: str) -> str:
    """Return the unit of a cell that holds nothing else, or "": "gbpmwh" for "(£/MWh)"."""
    match = re.fullmatch(UNIT, letters(_abbreviated(cell[:100]).replace("£", "gbp")))
    return match["unit"] if match else ""


def is_energy_or_power(unit: str) -> bool:
    """Whether a unit, as `unit_in` gives it, is such as "mwh" or "kw", with no currency."""
    return bool(re.fullmatch("[kmgt]wh?", unit))


def _abbreviated(text: str) -> str:
    for spelling, short in _LONG_FORMS.items():
        text = re.sub(spelling, short, text, flags=re.IGNORECASE)
    return text


def wrong_unit(noun: str, unit: Unit, text: str, line: int | None, column: str = "") -> Finding:
    """Return the error for `text` that gives a value in some other unit than `unit`."""
    return Finding.error(
        "wrong_unit",
        f'The {noun} must be in {unit.name}, but the file says "{excerpt(text)}". Convert '
        "the values and correct the unit.",
        line=line,
        column=excerpt(column or text),
        given=excerpt(text),
        expected=unit.name,
    )
