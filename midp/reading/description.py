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
from midp.reading import cells, limits, zones
from midp.reading.cells import CellFault
from midp.reading.kinds import WIDEST_HEADER, Column, Kind, Value
from midp.reading.tables import excerpt
from midp.reading.units import wrong_unit
from midp.reading.zones import Zone

DATE, PROVIDER = "date", "provider"
_LONGEST = 500

# Words after which a date is not the day of the data.
_ANOTHER_DAY = (
    cells.ABOUT_THE_FILE.pattern
    + r"|revis|correct|amend|chang|sign|check|version|effective|expir|\brun\b|\bdue\b"
    + r"|template|\bv\d|\bweek\b|\bw/c\b"
    + r"|\b(?:since|until|before|after|replaces?|supersedes?)\b"
)
_THE_DATA = r"\b(?:for|prices?|data|index|delivery|settlement|trading|trades?|day)\b"
_A_TIME_OF_DAY = r"[ t,]*(?:at )?(?!0?0:00\b|23:00\b)\d\d?:\d\d"
# In "Generated at 09:00 BST" the zone is that time's own. In "00:00 to 24:00 CET" it is not.
_A_CLOCK = r"\d:\d\d\s*(?:[ap]m\s*)?\(?$"
_A_WHOLE_DAY = r"\b(?:0?0|23):[03]0 ?(?:-|\u2013|to) ?(?:0?0|2[234]):\d\d\s*\(?$"
_BY_CONTRAST = r"\b(?:not|than|instead of|ahead of|behind|from) (?:in |the )?$"
_A_ZONE_LABEL = r"(?:time[ _]?zone|\btz)(?:\s*[:=,]| is)\s*(\S+)"
_UNKNOWN_ZONE = r"(?i:times? (?:are |is )?(?:shown |given )?(?:in )?)(?!NOT\b)[A-Z]{1,3}T\b"
_A_QUERY = r"(?:\w+> ?)?select\b.*\bfrom\b"
_A_DAY_OF_TRADING = r"trad(?:e|ing).?da|auction"
_SPAN = r"(?:period|interval|half.?hour|hh)s?"
_MARKS = {
    "end": rf"{_SPAN}[- ]end(?:ing|s)?\b(?!\W*\w*\W*\d)|\btime\w* .{{0,25}}\bends?\b"
    r"|\btime\w*: ?end(?:ing)?\b(?! )|\(ending\)",
    "start": rf"{_SPAN}[- ](?:start|beginning)\w*\b(?!\W*\w*\W*\d)|\btime\w* .{{0,25}}\bstarts?\b",
}
_FIRST_PERIOD = (
    rf"(?:{_SPAN}|\bsp) ?0?1 ?(?:is|starts|begins|[=:])(?: at| from)? ?(\d\d?):00\b(.{{0,20}})"
)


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
    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        self.claims: defaultdict[str, list[Claim]] = defaultdict(list)  # By subject.
        self.zones: list[tuple[Zone, Said]] = []
        self.marks: dict[str, Said] = {}  # Whether times are said to be starts or ends.
        self.days_of_the_year: list[tuple[tuple[int, int], Said]] = []  # Month and day.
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
        if re.match(_A_QUERY, said.text, re.I):
            return  # Its dates and providers may be bounds or exclusions.
        labelled = self._labelled(texts, said)
        for subject, find in ((DATE, _dates), (PROVIDER, _providers)):
            if subject not in labelled:
                self._claim(subject, find(said.text), said)
        self.zones += [(zone, said._replace(text=words)) for zone, words in _zones(said.text)]
        self.days_of_the_year += [(day, said) for day in _day_with_no_year(said.text)]
        if first := re.search(_FIRST_PERIOD, said.text, re.I):
            zone = next((zone for zone, _ in zones.zones_in(first[2])), None)
            self.first_periods.append(FirstPeriod(int(first[1]), zone, said))
        marks = [each for each, words in _MARKS.items() if re.search(words, said.text, re.I)]
        if len(marks) == 1:
            self.marks.setdefault(marks[0], said)
        if line not in self.lines_checked:
            self._check_units(said)

    def read_heading(self, heading: str, column: Column) -> None:
        """Read what a heading says beside its column's name, as "N2EX Price" does."""
        said = Said(heading[:_LONGEST], None, is_heading=True)
        if column.unit:
            self._claim(DATE, _dates(said.text), said)
            self._claim(PROVIDER, _providers(said.text), said)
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
            self.claims[_subject(column)] or self.days_of_the_year
        ):
            yield from self.check_against(_subject(column), set(values))

    def check_against(self, subject: str, values: Collection[object]) -> Iterator[Finding]:
        """An error for each claim that none of the rows' dates, or providers, bears out."""
        known = {each for each in values if isinstance(each, date | str)}
        for claim in self.claims[subject] if known else ():
            if not any(map(claim.allows, known)) and _month_first(claim.spelling) not in known:
                yield _not_borne_out(claim.said, known)
        days = {(each.month, each.day) for each in known if isinstance(each, date)}
        for day, said in self.days_of_the_year if days else ():
            if day not in days:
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
        # What is traded on one day is often for the next, so that day gives way to any other.
        if subject == DATE and claims and _is_of_trading(claims[0].said) != _is_of_trading(said):
            if _is_of_trading(said):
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


def _is_of_trading(said: Said) -> bool:
    text = said.text.lower()
    return bool(re.search(_A_DAY_OF_TRADING, text)) and "deliver" not in text


def _subject(column: Column) -> str:
    return DATE if column.is_date else PROVIDER if column.is_provider else column.key


def _rows_above(claim: Claim, lines: Sequence[int]) -> int | None:
    return bisect(lines, claim.said.line) if claim.said.line else None


def _providers(text: str) -> Iterator[tuple[Value, str]]:
    for match in cells.providers_in(text):
        yield cells.provider_named(match[0]), match[0]


def _dates(text: str) -> Iterator[tuple[Value, str]]:
    """Each date that may be the day of the data, and so not of the file's making."""
    if re.fullmatch(r"\d+", text) and isinstance(day := cells.read_date(text), date):
        yield day, text  # Alone, as a sheet's name is, a number may be a serial.
        return
    text, start = re.sub(r"(?<=\d)_(?=\d)", "-", text), 0  # As a sheet's name may have it.
    for match in cells.dates_in(text):
        before, start = re.split(r"[;|]|\. ", text[start : match.start()])[-1], match.end()
        if _is_of_another_day(before) or re.match(_A_TIME_OF_DAY, text[start:], re.I):
            continue
        day = cells.read_date(match[0])
        if found := day if isinstance(day, date) else _month_first(match[0]):
            yield found, match[0]


def _day_with_no_year(text: str) -> Iterator[tuple[int, int]]:
    """The month and day of "Tuesday 7 May", if the line has no other figure. It only checks rows."""
    if len(re.findall(r"\d+", text)) == 1 and (found := cells.day_and_month_in(text)):
        start, month_and_day = found
        if not _is_of_another_day(text[:start]):
            yield month_and_day


def _is_of_another_day(before: str) -> bool:
    """Whether the words before a date are like "Generated on" and unlike "Exported data for"."""
    *earlier, since = re.split(f"(?:{_ANOTHER_DAY})", before, flags=re.IGNORECASE)
    return bool(earlier) and bool(
        re.search(r"\b(?:on|at)\W*$", since, re.I) or not re.search(_THE_DATA, since, re.I)
    )


def _month_first(spelling: str) -> date | None:
    swapped = re.sub(r"^(\d\d?)([-/.])(\d\d?)(?=[-/.])", r"\3\2\1", spelling)
    return day if isinstance(day := cells.read_date(swapped), date) else None


def _zones(text: str) -> list[tuple[Zone, str]]:
    """The zones that a line gives for the table's times, each with the words that give it.

    One that is unknown is among them.
    """
    found: list[tuple[Zone, str]] = []
    named, start = list(zones.zones_in(text)), 0
    for zone, match in named:
        before = text[: match.start()]
        explains_another = re.search(r"\([^)]*$", before) and any(not z.is_vague for z, _ in found)
        is_of_a_clock = re.search(_A_CLOCK, before, re.I)
        is_of_one_time = is_of_a_clock and not re.search(_A_WHOLE_DAY, before, re.I)
        if not (explains_another or is_of_one_time or re.search(_BY_CONTRAST, before, re.I)):
            found.append((zone, text[start : match.end()].lstrip(";,. ")))
            start = match.end()
    if not found and (label := re.search(_A_ZONE_LABEL, text, re.I)):
        read = zones.read_zone(label[1])
        return [(read if isinstance(read, Zone) else zones.UNKNOWN, text)]
    if not named and re.search(_UNKNOWN_ZONE, text):
        return [(zones.UNKNOWN, text)]
    return [(found[0][0], text)] if len(found) == 1 else found
