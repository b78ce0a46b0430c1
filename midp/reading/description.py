"""What a table says about itself outside its rows: a date, a provider, a zone or a unit.

Titles, notes, headings and the sheet's name are all read here, by the cells' own parsers.
"""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from midp.common.findings import Finding
from midp.reading import cells, free_text, limits, zones
from midp.reading.cells import CellFault
from midp.reading.file_kinds import WIDEST_HEADER, Column, FileKind, Value
from midp.reading.raw_cells import excerpt
from midp.reading.units import wrong_unit
from midp.reading.zones import Zone

DATE, PROVIDER = "date", "provider"
_LONGEST = 500


class Said(NamedTuple):
    """Where a file says something. A sheet's name and a heading have no line."""

    text: str
    line: int | None
    is_heading: bool = False

    def __str__(self) -> str:
        return f'"{excerpt(self.text)}"' + (f" on line {self.line}" if self.line else "")


class Claim(NamedTuple):
    """The dates or providers that one line names. Two dates stand for the days between them."""

    values: frozenset[Value]
    said: Said
    spelling: str  # Of a value, as a cell would hold it.

    def allows(self, value: object) -> bool:
        days = [each for each in self.values if isinstance(each, date)]
        if days and isinstance(value, date):
            return min(days) <= value <= max(days)
        if isinstance(value, str):
            return any(cells.is_same_provider(value, str(each)) for each in self.values)
        return value in self.values


class FirstPeriod(NamedTuple):
    """The hour at which a title says that period 1 starts."""

    hour: int
    zone: Zone | None
    said: Said


class Description:
    def __init__(self, kind: FileKind) -> None:
        self.kind = kind
        self.claims: defaultdict[str, list[Claim]] = defaultdict(list)  # By subject.
        self.zones: list[tuple[Zone, Said]] = []
        self.marks: dict[str, Said] = {}  # Whether times are said to be starts or ends.
        self.loose_dates: list[tuple[set[tuple[int, int]], Said]] = []  # They only check rows.
        self.first_periods: list[FirstPeriod] = []
        self.units_given: set[str] = set()  # Keys of the columns whose unit it names.
        self.findings: list[Finding] = []
        self.lines_checked: set[int | None] = set()  # Already refused for a unit in its column.
        self._lines_read = 0

    def read_line(self, row: Sequence[str], line: int | None) -> None:
        """Read a title, a note, a row of units or a sheet's name."""
        limits.check_notes(self._lines_read)
        self._lines_read += 1
        texts = [" ".join(cell[:_LONGEST].split()) for cell in row[:WIDEST_HEADER] if cell.strip()]
        said = Said(", ".join(texts)[:_LONGEST], line)
        if free_text.is_a_query(said.text):
            return
        labelled = self._labelled(texts, said)
        for subject, find in ((DATE, free_text.dates), (PROVIDER, free_text.providers)):
            if subject not in labelled:
                self._claim(subject, find(said.text), said)
        self.zones += [
            (zone, said._replace(text=words)) for zone, words in free_text.zones_of_times(said.text)
        ]
        if days := free_text.loose_date(said.text):
            self.loose_dates.append((days, said))
        if first := free_text.first_period(said.text):
            self.first_periods.append(FirstPeriod(*first, said))
        if marks := free_text.marks(said.text):
            self.marks.setdefault(marks, said)
        if line not in self.lines_checked:
            self._check_units(said)

    def read_heading(self, heading: str, column: Column) -> None:
        """Read what a heading says beside its column's name, as "N2EX Price" does."""
        said = Said(heading[:_LONGEST], None, is_heading=True)
        if column.unit:
            self._claim(DATE, free_text.dates(said.text), said)
            self._claim(PROVIDER, free_text.providers(said.text), said)
        if column.is_date and (zone := zones.zone_of_heading(heading)):
            self.zones.append((zone, said))

    def values_of(self, column: Column, lines: Sequence[int]) -> tuple[list[Value], list[Claim]]:
        """The value of each row for a column that the table lacks, and the claims that give them.

        Both are empty unless every row has one value. Where the table begins with a title and has
        more among its rows, each speaks for the rows down to the next.
        """
        by_gap: defaultdict[int, list[Claim]] = defaultdict(list)
        throughout: list[Claim] = []
        claims = self.claims[_subject(column)]
        in_sections = any(_rows_above(claim, lines) == 0 for claim in claims)
        for claim in claims:
            rows_above = _rows_above(claim, lines)
            is_title = in_sections and rows_above is not None and rows_above < len(lines)
            (by_gap[rows_above or 0] if is_title else throughout).append(claim)
        values: list[Value] = []
        for first, last in pairwise([*sorted({0, *by_gap}), len(lines)]):
            value = self._agreed_value(column, by_gap[first] + throughout)
            if value is None:
                return [], []
            values += [value] * (last - first)
        return values, claims

    def check_column(self, column: Column, values: Iterable[object]) -> Iterator[Finding]:
        if (column.is_date or column.is_provider) and (
            self.claims[_subject(column)] or self.loose_dates
        ):
            yield from self.check_against(_subject(column), set(values))

    def check_against(self, subject: str, values: Collection[object]) -> Iterator[Finding]:
        """An error for each claim that none of the rows' dates, or providers, bears out."""
        known = {each for each in values if isinstance(each, date | str)}
        for claim in self.claims[subject] if known else ():
            if (
                not any(map(claim.allows, known))
                and free_text.month_first(claim.spelling) not in known
            ):
                yield _not_borne_out(claim.said, known)
        days = {(each.month, each.day) for each in known if isinstance(each, date)}
        for meant, said in self.loose_dates if days else ():
            if days.isdisjoint(meant):
                yield _not_borne_out(said, known)

    def _agreed_value(self, column: Column, claims: list[Claim]) -> Value:
        named = {value for claim in claims for value in claim.values}
        agreed = {value for value in named if all(claim.allows(value) for claim in claims)}
        if named and not agreed:
            other = next((c for c in claims if c.values != claims[0].values), claims[-1])
            self.findings.append(contradiction(claims[0].said, f"it also says {other.said}"))
        if column.is_provider and len(agreed) > 1 and all(len(c.values) == 1 for c in claims):
            return max(agreed, key=lambda name: len(str(name)))  # One provider, spelt two ways.
        return agreed.pop() if len(agreed) == 1 else None

    def _claim(self, subject: str, found: Iterable[tuple[Value, str]], said: Said) -> None:
        if not (spellings := dict(found)):
            return
        claims = self.claims[subject]
        # A day of trading gives way to any other.
        is_of_trading = free_text.is_of_trading(said.text)
        if (
            subject == DATE
            and claims
            and free_text.is_of_trading(claims[0].said.text) != is_of_trading
        ):
            if is_of_trading:
                return
            claims.clear()
        claims.append(Claim(frozenset(spellings), said, min(spellings.values())))

    def _labelled(self, texts: list[str], said: Said) -> set[str]:
        """Claim each value that follows its column's name, and return their subjects."""
        parts = [part.strip() for text in texts for part in re.split("[:=]", text, maxsplit=1)]
        subjects = set()
        for label, text in pairwise(filter(None, parts)):
            column = heading.column if (heading := self.kind.heading(label)) else None
            if column is None or not column.carried or not callable(column.read):
                continue
            value = (cells.provider_named(text) if column.is_provider else None) or column.read(
                text
            )
            if not isinstance(value, CellFault) and not self.kind.heading(text):
                subjects.add(_subject(column))
                self._claim(_subject(column), [(value, text)], said)
        return subjects

    def _check_units(self, said: Said) -> None:
        noted = set()
        for column in self.kind.columns:
            if column.unit is None:
                continue
            if column.unit.is_named_by(said.text):
                self.units_given.add(column.key)
            if column.unit not in noted and column.unit.is_denied_by(said.text):
                noted.add(column.unit)
                self.findings.append(wrong_unit(column.noun, column.unit, said.text, said.line))


def contradiction(said: Said, other: str) -> Finding:
    message = f"The file says {said}, but {other}. Correct whichever is wrong."
    return Finding.error("contradiction", message, line=said.line, given=excerpt(said.text))


def _not_borne_out(said: Said, known: Iterable[object]) -> Finding:
    return contradiction(said, f"the rows are for {excerpt(', '.join(sorted(map(str, known))))}")


def _subject(column: Column) -> str:
    return DATE if column.is_date else PROVIDER if column.is_provider else column.key


def _rows_above(claim: Claim, lines: Sequence[int]) -> int | None:
    return bisect(lines, claim.said.line) if claim.said.line else None
