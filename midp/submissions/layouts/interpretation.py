"""An account of how a file was read: its columns, its clock and the records that were skipped."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypedDict

from midp.reading import zones
from midp.reading.choices import IGNORE, STATUS, Choices, ChoicesJson, noun_of, reference_to
from midp.reading.excerpts import excerpt, printable
from midp.reading.placing import Placing
from midp.reading.raw_cells import letters
from midp.reading.table_reader import TableReader
from midp.reading.tally import Skip, Tally
from midp.submissions.layouts.columns import PRICE, ROW_PER_PERIOD, VOLUME

_MOST_NAMED = 3  # Sheets, or ways of reading them, in a summary.
_SKIPPED_AS = {
    Skip.RULE_LINE: "as a rule line",
    Skip.UNITS: "as a row of units",
    Skip.TOTAL: "as a total",
    Skip.NOTE: "as a note",
    Skip.QUERY_FOOTER: "as a query's footer",
    Skip.REPEATED_HEADER: "as a repeat of the header",
    Skip.EMPTY: "as empty",
    Skip.VOID: "as void",
    Skip.REPEAT: "as a repeat",
    Skip.OTHER_PROVIDER: "as another provider's",
    Skip.OTHER_DAY: "as another day's",
    Skip.OTHER_SUBJECT: "as other data",
    Skip.OTHER_SHEET: "on another sheet",
    Skip.OTHER_FILE: "as a file with no table",
}


class OptionsJson(ChoicesJson):
    """`Options`, as a receipt stores them and the API gives them."""

    provider: str | None
    settlement_date: str | None
    sheet: str | None


class ReadingJson(TypedDict):
    """An `Interpretation`, as a receipt stores it and the API gives it."""

    summary: str
    columns: dict[str, str]
    zone: str | None
    times: str | None
    records: int
    skipped: int
    skipped_as: dict[str, int]
    sheets: list[str]
    options: OptionsJson
    remembered: int | None


class Options(NamedTuple):
    """All that the sender gave along with a file. With these, the same bytes read the same way."""

    provider: str | None = None
    settlement_date: date | None = None
    sheet: str | None = None
    choices: Choices = Choices()

    def as_json(self) -> OptionsJson:
        return {
            "provider": None if self.provider is None else printable(self.provider),
            "settlement_date": str(self.settlement_date) if self.settlement_date else None,
            "sheet": None if self.sheet is None else printable(self.sheet),
            **self.choices.as_json(),
        }


class _TableMapping(NamedTuple):
    """How one table was read: which column gave each field, and by which clock."""

    columns: tuple[tuple[str, str], ...] = ()  # Each is a field and its heading.
    zone: str | None = None
    times: str | None = None

    def in_words(self) -> list[str]:
        """Return a phrase for the columns and one for the clock, leaving out either if empty.

        The price and volume are always named. Other columns are, if their headings are unusual.
        """
        columns = ", ".join(
            f"{noun_of(key)} from '{excerpt(heading)}'"
            for key, heading in self.columns
            if key in (PRICE, VOLUME) or not _is_its_title(key, heading)
        )
        clock = f"times are {self.times}s, {zones.zone_in_words(self.zone)}" if self.zone else ""
        return [each for each in (columns, clock) if each]


@dataclass
class Interpretation:
    """How a file was read, built up a table at a time."""

    options: Options = field(default_factory=Options)
    remembered: int | None = None  # The id of any remembered choices that are among the options.
    rows: int = 0
    records: int = 0  # Lines, elements or objects that hold data, whether or not they gave a row.
    skips: Counter[Skip] = field(default_factory=Counter)
    sheets: list[str] = field(default_factory=list)
    ways: list[_TableMapping] = field(default_factory=list)  # Each distinct one, in order.

    def add(self, table: TableReader, placing: Placing | None) -> None:
        """Record a table that has been closed. `placing` is how times placed its rows."""
        positions = {key: position for key, (position, _) in table.columns.items()}
        if states := table.state_columns():
            positions[STATUS] = min(states)
        way = _TableMapping(
            tuple((key, reference_to(at, table.headings)) for key, at in positions.items())
        )
        if placing:
            way = way._replace(zone=zones.iana_name(placing.zone), times=placing.marks.value)
        if way not in self.ways:
            self.ways.append(way)
        if table.part.sheet:
            self.sheets.append(excerpt(table.part.sheet))
        self.count(table.part.tally)

    def count(self, tally: Tally) -> None:
        """Add a tally's records and skips to the totals."""
        self.records += tally.records
        self.skips += tally.skips

    @property
    def summary(self) -> str:
        """The account in one line, for people to read.

        For example: "48 rows from sheet May; price from 'VWAP'; times are starts, UK clock".
        """
        rows = "1 row" if self.rows == 1 else f"{self.rows:,} rows"
        if self.sheets:
            noun = "sheet" if len(self.sheets) == 1 else "sheets"
            rows += f" from {noun} {_first_few(self.sheets)}"
        parts = [rows]
        for number, way in enumerate(self.ways[:_MOST_NAMED]):
            phrases = [each for each in way.in_words() if each not in parts]
            parts += [f"elsewhere {each}" if number else each for each in phrases]
        ignored = tuple(
            (key, heading) for key, heading in self.options.choices.columns if key == IGNORE
        )
        if ignored:
            parts.append(Choices(columns=ignored).in_words())
        if self.skips:
            counts = (f"{count:,} {_SKIPPED_AS[why]}" for why, count in self.skips.items())
            parts.append(f"skipped {', '.join(counts)}")
        if self.remembered:
            parts.append(f"by remembered choices {self.remembered}")
        return "; ".join(parts)

    def as_json(self) -> ReadingJson:
        """Return the account as JSON.

        Where a file's tables differ, it gives the columns of the first, and the clock of the first
        that has one.
        """
        clock = next((way for way in self.ways if way.zone), _TableMapping())
        return {
            "summary": self.summary,
            "columns": dict(self.ways[0].columns) if self.ways else {},
            "zone": clock.zone,
            "times": clock.times,
            "records": self.records,
            "skipped": self.skips.total(),
            "skipped_as": {why.value: count for why, count in self.skips.items()},
            "sheets": self.sheets,
            "options": self.options.as_json(),
            "remembered": self.remembered,
        }


def _is_its_title(key: str, heading: str) -> bool:
    """Return whether a heading is the field's standard one, such as "Settlement Date"."""
    return any(
        each.key == key and letters(each.title) == letters(heading)
        for each in ROW_PER_PERIOD.columns
    )


def _first_few(names: list[str]) -> str:
    """Join the first few names, and say how many more there are."""
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
