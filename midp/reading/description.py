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
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import WIDEST_HEADER, Column, FileKind, Value
from midp.reading.units import wrong_unit
from midp.reading.zones import Zone

DATE, PROVIDER = "date", "provider"
_LONGEST = 500


class Quote(NamedTuple):
    """Some words of a file, and their line. A sheet's name and a heading have no line."""

    text: str
    line: int | None
    is_heading: bool = False

    def __str__(self) -> str:
        return f'"{excerpt(self.text)}"' + (f" on line {self.line}" if self.line else "")


class StatedValues(NamedTuple):
    """The dates or providers that one line names. Two dates stand for the days between them."""

    values: frozenset[Value]
    said: Quote
    spelling: str  # Of a value, as a cell would hold it.

    def allows(self, value: object) -> bool:
        """Whether a row with this value would agree with what the line names."""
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
    said: Quote


class Description:
    """Collects what a table's titles, notes and headings state, to check or fill its rows."""

    def __init__(self, kind: FileKind) -> None:
        self.kind = kind
        self.claims: defaultdict[str, list[StatedValues]] = defaultdict(list)  # By subject.
        self.zones: list[tuple[Zone, Quote]] = []
        self.marks: dict[str, Quote] = {}  # Whether times are said to be starts or ends.
        # Each (month, day) that a date such as "7 May" could be. These check rows but fill none.
        self.loose_dates: list[tuple[set[tuple[int, int]], Quote]] = []
        self.first_periods: list[FirstPeriod] = []
        self.units_given: set[str] = set()  # Keys of the columns whose unit it names.
        self.findings: list[Finding] = []
        self.lines_checked: set[int | None] = set()  # Lines with an error: skip their units.
        self._lines_read = 0

    def read_line(self, row: Sequence[str], line: int | None) -> None:
        """Read a title, a note, a row of units or a sheet's name."""
        limits.check_notes(self._lines_read)
        self._lines_read += 1
        texts = [" ".join(cell[:_LONGEST].split()) for cell in row[:WIDEST_HEADER] if cell.strip()]
        quote = Quote(", ".join(texts)[:_LONGEST], line)
        if free_text.is_a_query(quote.text):
            return
        labelled = self._claim_labelled_values(texts, quote)
        for subject, find in ((DATE, free_text.dates), (PROVIDER, free_text.providers)):
            if subject not in labelled:
                self._add_claim(subject, find(quote.text), quote)
        self.zones += [
            (zone, quote._replace(text=words))
            for zone, words in free_text.zones_of_times(quote.text)
        ]
        if days := free_text.loose_date(quote.text):
            self.loose_dates.append((days, quote))
        if first := free_text.first_period(quote.text):
            self.first_periods.append(FirstPeriod(*first, quote))
        if marks := free_text.marks(quote.text):
            self.marks.setdefault(marks, quote)
        if line not in self.lines_checked:
            self._check_units(quote)

    def read_heading(self, heading: str, column: Column) -> None:
        """Read what a heading says beside its column's name, as "N2EX Price" does."""
        quote = Quote(heading[:_LONGEST], None, is_heading=True)
        if column.unit:
            self._add_claim(DATE, free_text.dates(quote.text), quote)
            self._add_claim(PROVIDER, free_text.providers(quote.text), quote)
        if column.is_date and (zone := zones.zone_of_heading(heading)):
            self.zones.append((zone, quote))

    def values_of(
        self, column: Column, lines: Sequence[int]
    ) -> tuple[list[Value], list[StatedValues]]:
        """Return each row's value for a column that the table lacks, and the claims behind them.

        `lines` has the rows' line numbers. Both lists are empty unless every row has one value.
        Where the table begins with a title and has more among its rows, each applies to the rows
        down to the next.
        """
        by_first_row: defaultdict[int, list[StatedValues]] = defaultdict(list)
        throughout: list[StatedValues] = []
        claims = self.claims[_subject(column)]
        in_sections = any(_rows_above(claim, lines) == 0 for claim in claims)
        for claim in claims:
            rows_above = _rows_above(claim, lines)
            is_title = in_sections and rows_above is not None and rows_above < len(lines)
            (by_first_row[rows_above or 0] if is_title else throughout).append(claim)
        values: list[Value] = []
        for first, last in pairwise([*sorted({0, *by_first_row}), len(lines)]):
            value = self._agreed_value(column, by_first_row[first] + throughout)
            if value is None:
                return [], []
            values += [value] * (last - first)
        return values, claims

    def check_column(self, column: Column, values: Iterable[object]) -> Iterator[Finding]:
        """Yield an error for each stated date or provider that a column's values contradict."""
        if (column.is_date or column.is_provider) and (
            self.claims[_subject(column)] or self.loose_dates
        ):
            yield from self.check_against(_subject(column), set(values))

    def check_against(self, subject: str, values: Collection[object]) -> Iterator[Finding]:
        """Yield an error for each claim that none of the rows' dates, or providers, agrees with."""
        known = {each for each in values if isinstance(each, date | str)}
        for claim in self.claims[subject] if known else ():
            if (
                not any(map(claim.allows, known))
                and free_text.month_first(claim.spelling) not in known
            ):
                yield _contradicted_by_rows(claim.said, known)
        days = {(each.month, each.day) for each in known if isinstance(each, date)}
        for meant, quote in self.loose_dates if days else ():
            if days.isdisjoint(meant):
                yield _contradicted_by_rows(quote, known)

    def _agreed_value(self, column: Column, claims: list[StatedValues]) -> Value:
        """Return the one value that all the claims allow, or None. Record any contradiction."""
        named = {value for claim in claims for value in claim.values}
        agreed = {value for value in named if all(claim.allows(value) for claim in claims)}
        if named and not agreed:
            other = next((c for c in claims if c.values != claims[0].values), claims[-1])
            self.findings.append(contradiction(claims[0].said, f"it also says {other.said}"))
        if column.is_provider and len(agreed) > 1 and all(len(c.values) == 1 for c in claims):
            return max(agreed, key=lambda name: len(str(name)))  # One provider, spelt two ways.
        return agreed.pop() if len(agreed) == 1 else None

    def _add_claim(self, subject: str, found: Iterable[tuple[Value, str]], quote: Quote) -> None:
        """Record the values that a line names, each of which is `found` with its spelling."""
        if not (spellings := dict(found)):
            return
        claims = self.claims[subject]
        if subject == DATE and claims:
            # A day of trading gives way to any other date, whichever comes first.
            is_of_trading = free_text.is_of_trading(quote.text)
            earlier_are_of_trading = free_text.is_of_trading(claims[0].said.text)
            if is_of_trading and not earlier_are_of_trading:
                return
            if earlier_are_of_trading and not is_of_trading:
                claims.clear()
        claims.append(StatedValues(frozenset(spellings), quote, min(spellings.values())))

    def _claim_labelled_values(self, texts: list[str], quote: Quote) -> set[str]:
        """Claim each value that follows its column's name, as in "Date: 45419".

        Returns the subjects of those claims.
        """
        parts = [part.strip() for text in texts for part in re.split("[:=]", text, maxsplit=1)]
        subjects = set()
        for label, text in pairwise(filter(None, parts)):
            column = heading.column if (heading := self.kind.heading(label)) else None
            if column is None or not column.carried or not callable(column.read):
                continue
            provider = cells.provider_named(text) if column.is_provider else None
            value = provider or column.read(text)
            if not isinstance(value, CellFault) and not self.kind.heading(text):
                subjects.add(_subject(column))
                self._add_claim(_subject(column), [(value, text)], quote)
        return subjects

    def _check_units(self, quote: Quote) -> None:
        """Record the units that a line names, with one error for each that is wrong."""
        reported = set()
        for column in self.kind.columns:
            if column.unit is None:
                continue
            if column.unit.is_named_by(quote.text):
                self.units_given.add(column.key)
            if column.unit not in reported and column.unit.is_denied_by(quote.text):
                reported.add(column.unit)
                self.findings.append(wrong_unit(column.noun, column.unit, quote.text, quote.line))


def contradiction(said: Quote, other: str) -> Finding:
    """Return the error for words of the file that conflict with the clause in `other`."""
    message = f"The file says {said}, but {other}. Correct whichever is wrong."
    return Finding.error("contradiction", message, line=said.line, given=excerpt(said.text))


def _contradicted_by_rows(quote: Quote, known: Iterable[object]) -> Finding:
    return contradiction(quote, f"the rows are for {excerpt(', '.join(sorted(map(str, known))))}")


def _subject(column: Column) -> str:
    """Return the key under which claims about a column are kept."""
    if column.is_date:
        return DATE
    return PROVIDER if column.is_provider else column.key


def _rows_above(claim: StatedValues, lines: Sequence[int]) -> int | None:
    return bisect(lines, claim.said.line) if claim.said.line else None
