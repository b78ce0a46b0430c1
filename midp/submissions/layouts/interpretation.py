"""How a file was taken: which column gave what, by which clock, and what became of each record."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, TypedDict

from midp.reading import zones
from midp.reading.choices import IGNORE, STATUS, Choices, ChoicesJson, noun_of, reference_to
from midp.reading.placing import Placing
from midp.reading.raw_cells import excerpt, letters, printable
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
    provider: str | None
    settlement_date: str | None
    sheet: str | None


class ReadingJson(TypedDict):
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
    """All that was said along with a file. With these, the same bytes read the same way."""

    provider: str | None = None
    settlement_date: date | None = None
    sheet: str | None = None
    choices: Choices = Choices()

    def as_json(self) -> OptionsJson:
        return {
            "provider": self.provider and printable(self.provider),
            "settlement_date": str(self.settlement_date) if self.settlement_date else None,
            "sheet": self.sheet and printable(self.sheet),
            **self.choices.as_json(),
        }


class _TableMapping(NamedTuple):
    """How one table was read."""

    columns: tuple[tuple[str, str], ...] = ()  # Each is a field and its heading.
    zone: str | None = None
    times: str | None = None

    def in_words(self) -> list[str]:
        columns = ", ".join(
            f"{noun_of(key)} from '{excerpt(heading)}'"
            for key, heading in self.columns
            if key in (PRICE, VOLUME) or not _is_its_title(key, heading)
        )
        clock = f"times are {self.times}s, {zones.zone_in_words(self.zone)}" if self.zone else ""
        return [each for each in (columns, clock) if each]


@dataclass
class Interpretation:
    options: Options = field(default_factory=Options)
    remembered: int | None = None  # The id of any remembered choices that are among the options.
    rows: int = 0
    records: int = 0
    skips: Counter[Skip] = field(default_factory=Counter)
    sheets: list[str] = field(default_factory=list)
    ways: list[_TableMapping] = field(default_factory=list)

    def add(self, table: TableReader, placing: Placing | None) -> None:
        """Take in a table that has been closed. `placing` is how times placed its rows."""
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
        self.records += tally.records
        self.skips += tally.skips

    @property
    def summary(self) -> str:
        """Such as "48 rows from sheet May; price from 'VWAP'; times are starts, UK clock"."""
        parts = [f"{self.rows:,} row{'s' * (self.rows != 1)}"]
        if self.sheets:
            parts[0] += f" from sheet{'s' * (len(self.sheets) > 1)} {_first_few(self.sheets)}"
        for number, way in enumerate(self.ways[:_MOST_NAMED]):
            news = [each for each in way.in_words() if each not in parts]
            parts += [f"elsewhere {each}" if number else each for each in news]
        ignored = tuple(each for each in self.options.choices.columns if each[0] == IGNORE)
        if ignored:
            parts.append(Choices(columns=ignored).in_words())
        if self.skips:
            counts = (f"{count:,} {_SKIPPED_AS[why]}" for why, count in self.skips.items())
            parts.append(f"skipped {', '.join(counts)}")
        if self.remembered:
            parts.append(f"by remembered choices {self.remembered}")
        return "; ".join(parts)

    def as_json(self) -> ReadingJson:
        """Where a file's tables differ, the columns and the clock are those of the first."""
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
    return any(
        each.key == key and letters(each.title) == letters(heading)
        for each in ROW_PER_PERIOD.columns
    )


def _first_few(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
