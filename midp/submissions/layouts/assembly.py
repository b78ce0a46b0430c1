"""Turn a file's tables into a report's rows, with the checks that need nothing but the file."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import compress
from operator import attrgetter, is_, is_not, itemgetter

from midp.common.findings import Finding, Place, Refused
from midp.reading import cells, limits
from midp.reading.cells import CellFault, fault_finding
from midp.reading.excerpts import excerpt
from midp.reading.finding_log import FindingLog, RowOrigin, Source
from midp.reading.table_reader import TableReader, no_rows
from midp.reading.tally import Skip
from midp.submissions.layouts.clocks import Fault, Places, has_times
from midp.submissions.layouts.columns import DATE, PERIOD, PRICE, PROVIDER, VOLUME
from midp.submissions.layouts.interpretation import Interpretation
from midp.submissions.layouts.rows import ReportRow
from settlement import calendar
from settlement.decimals import price_text, volume_text

Key = tuple[str, date, int]  # A provider, a Settlement Day and a Settlement Period.

# These two run for every row of a file, so they avoid a call to Python code.
_make_row = partial(tuple.__new__, ReportRow)
_key_of = itemgetter(0, 1, 2)
_PERIODS_IN_EVERY_DAY = frozenset(range(1, 47))
_PERIODS_IN_THE_LONGEST_DAY = range(1, 51)


@dataclass
class ParsedReport:
    """What was read from a report.

    Attributes:
        rows: The rows that could be read, with one at most for each provider, day and period.
        findings: The errors and warnings. Any error means that the report should be refused.
        mentioned: By provider and day, the periods that have a line, readable or not. A period
            with a faulty line need not then be reported as missing too.
        interpretation: How the file was read: its columns, its clock and what was skipped.
    """

    rows: list[ReportRow] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    mentioned: dict[tuple[str, date], set[int]] = field(default_factory=dict)
    interpretation: Interpretation = field(default_factory=Interpretation)


def assemble(
    table: TableReader, provider: str | None, settlement_date: date | None
) -> ParsedReport:
    """Return the report that one table holds. See `assemble_all`."""
    return assemble_all([table], table.log, provider, settlement_date)


def assemble_all(
    tables: Iterable[TableReader], log: FindingLog, provider: str | None, day: date | None
) -> ParsedReport:
    """Return the one report that a file's tables hold between them.

    `provider` and `day` stand in for a column that a table lacks, and otherwise select rows. Raises
    Refused for a fault that stops the reading, such as a missing column.
    """
    assembly = _Assembly(log, provider, day)
    for table in tables:
        assembly.add(table)
    return assembly.finish()


class _Assembly:
    """The rows gathered so far from a file's tables. Call `add` for each, then `finish`."""

    def __init__(self, log: FindingLog, provider: str | None, day: date | None) -> None:
        faults = []
        if provider is not None:
            if isinstance(sender := cells.read_provider(provider), CellFault):
                faults.append(fault_finding(sender, provider))
            else:
                provider = sender
        if day is not None and isinstance(fault := cells.check_date(day), CellFault):
            faults.append(fault_finding(fault, day.isoformat()))
        if faults:
            raise Refused(faults)
        self.log, self.provider, self.day = log, provider, day
        self.row_count = 0
        self.providers: set[str] = set()
        self.rows: dict[Key, ReportRow] = {}
        self.sources: dict[Key, Source] = {}
        self.mentioned: dict[tuple[str, date], set[int]] = defaultdict(set)
        self.other_providers: Counter[str] = Counter()
        self.other_days: Counter[date] = Counter()
        self.interpretation = Interpretation()

    def add(self, table: TableReader) -> None:
        """Read a table, keep its sound rows and log the faults of the others."""
        self.row_count += len(table)
        limits.check_rows(self.row_count, limits.MAX_ROWS)
        # A time that has a date is better evidence of the day than the caller is.
        table.read(**{PROVIDER: self.provider, DATE: None if has_times(table) else self.day})
        self._require_provider_and_date(table)
        providers = table.column(PROVIDER, str)
        self.providers |= {each for each in set(providers) if isinstance(each, str)}
        limits.check_providers(len(self.providers))
        places = Places(table, self.day)
        # A row may hold a None or a CellFault here. All such rows are left out below.
        columns = providers, places.days, places.periods, table.values[PRICE], table.values[VOLUME]
        rows: list[ReportRow] = list(map(_make_row, zip(*columns, table.lines(), strict=True)))
        left_out = self._skip_rows_not_asked_for(table, rows)
        faulty = self._find_faulty_rows(table, places, rows, left_out)
        sound = rows
        if left_out:
            sound = list(compress(rows, (index not in left_out for index in range(len(rows)))))
        for provider, day, period in map(_key_of, sound):
            self.mentioned[provider, day].add(period)
        limits.check_days(len(self.mentioned))
        kept = self._add_new_rows(table, sound)
        for index, fault in faulty.items():
            _log_row_faults(table, index, rows[index], fault)
        table.close(map(attrgetter("line"), kept))
        self.interpretation.add(table, places.placing)

    def _require_provider_and_date(self, table: TableReader) -> None:
        """Raise Refused if neither the table nor the caller gives a provider, or a date."""
        known = table.values.keys() | ({DATE} if has_times(table) else set())
        if missing := [table.kind[key] for key in (PROVIDER, DATE) if key not in known]:
            raise self.log.refusal(
                Finding.error(
                    "missing_column",
                    f'The file has no {column.title} column. Add one headed "{column.title}", say '
                    f"which it is (--column {column.key}=HEADING), or give the {column.title} "
                    "along with the file.",
                    expected=column.title,
                )
                for column in missing
            )

    def _skip_rows_not_asked_for(self, table: TableReader, rows: list[ReportRow]) -> set[int]:
        """Skip the rows of other providers and other days, unchecked, and return their indexes."""
        skipped: set[int] = set()
        if not self.provider and not self.day:
            return skipped
        for index, (provider, day, *_) in enumerate(rows):
            if self.provider and provider != self.provider and isinstance(provider, str):
                self.other_providers[provider] += 1
                table.skip(index, Skip.OTHER_PROVIDER)
            elif self.day and day != self.day and isinstance(day, date):
                self.other_days[day] += 1
                table.skip(index, Skip.OTHER_DAY)
            else:
                continue
            skipped.add(index)
        return skipped

    def _find_faulty_rows(
        self, table: TableReader, places: Places, rows: list[ReportRow], left_out: set[int]
    ) -> dict[int, Fault | None]:
        """Return the faulty rows by index, each with any fault in its date, period or time.

        Rows that cannot be used are added to `left_out`. A row whose time merely disagrees with its
        date and period is reported, but not left out.
        """
        doubtful = {
            index
            for index, (day, period) in enumerate(zip(places.days, places.periods, strict=True))
            if day is None or period not in _PERIODS_IN_EVERY_DAY
        }
        doubtful |= table.faulty | places.faults.keys() | places.mismatches.keys()
        faulty = {}
        for index in sorted(doubtful - left_out):
            provider, day, period = rows[index].provider, places.days[index], places.periods[index]
            out_of_range = _no_such_period(day, period)
            if out_of_range and period in _PERIODS_IN_THE_LONGEST_DAY and _is_empty(table, index):
                table.skip(index, Skip.EMPTY)  # A template has lines for the longest day.
                left_out.add(index)
                continue
            fault = places.faults.get(index) or out_of_range
            faulty[index] = fault or places.mismatches.get(index)
            if fault or index in table.faulty or day is None or period is None:
                left_out.add(index)
                if isinstance(provider, str) and day and period and not out_of_range:
                    self.mentioned[provider, day].add(period)
        return faulty

    def _add_new_rows(self, table: TableReader, rows: list[ReportRow]) -> list[ReportRow]:
        """Add the rows that name a period for the first time, and return them."""
        # For each row, the first with its key: the row itself, unless it is a repeat.
        firsts = list(map(self.rows.setdefault, map(_key_of, rows), rows))
        is_repeat = map(is_not, firsts, rows)
        for first, row in compress(zip(firsts, rows, strict=True), is_repeat):
            self._log_repeat(first, row)
            table.part.tally.skip(row.line, Skip.REPEAT)
        kept = list(compress(rows, map(is_, firsts, rows)))
        if any(table.part.source):
            self.sources |= dict.fromkeys(map(_key_of, kept), table.part.source)
        return kept

    def _log_repeat(self, first: ReportRow, again: ReportRow) -> None:
        """Log a second row for one period, with both values if they differ."""
        provider, day, period = key = _key_of(again)
        is_same = (first.price, first.volume) == (again.price, again.volume)
        self.log.repeat(
            f"{provider}'s {day} period {period}",
            RowOrigin(self.sources.get(key, Source()), first.line),
            again.line,
            None if is_same else (_values_in_words(first), _values_in_words(again)),
            {"provider": provider, "settlement_date": day, "settlement_period": period},
        )

    def finish(self) -> ParsedReport:
        """Log what was left out of the whole file, and return the report."""
        self.log.begin(Source())
        for other, count in self.other_providers.items():
            message = (
                f"Left out {_rows_in_words(count)} for {other}: only {self.provider}'s are read."
            )
            self.log.warning(
                "other_provider", message, provider=other, given=other, expected=self.provider
            )
        if self.other_days:
            count = self.other_days.total()
            message = f"Left out {_rows_in_words(count)} for days other than {self.day}."
            self.log.warning("other_dates", message, expected=str(self.day))
        if not self.rows and not self.log.errors:
            self.log.add(self._no_rows_error())
        self.interpretation.rows = len(self.rows)
        self.interpretation.count(self.log.outside_tables)
        rows = list(self.rows.values())
        return ParsedReport(rows, self.log.findings(), dict(self.mentioned), self.interpretation)

    def _no_rows_error(self) -> Finding:
        """Return the error for a file that gave no rows, saying what it span instead."""
        if self.other_days:
            first, last = min(self.other_days), max(self.other_days)
            span = str(first) if first == last else f"{first} to {last}"
            return Finding.error(
                "no_rows_for_date",
                f"The file has no rows for {self.day}; it covers {span}. Check the date and file.",
                settlement_date=self.day,
                given=span,
                expected=str(self.day),
            )
        if self.other_providers:
            return Finding.error(
                "no_rows_for_provider",
                f"The file has no rows for {self.provider}. Check the provider that its rows, "
                "headings or titles name.",
                provider=self.provider,
                given=excerpt(", ".join(self.other_providers)),
                expected=self.provider,
            )
        return no_rows()


def _no_such_period(day: date | None, period: int | None) -> Fault | None:
    """Return a fault if the day does not have this period. Return None if either is unknown."""
    if day is None or period is None or period in calendar.periods(day):
        return None
    count = calendar.period_count(day)
    why = " because the clocks go forward" if count == 46 else ""
    return PERIOD, CellFault(
        "no_such_period",
        f"is out of range: {day} has {count} periods{why}, so period {period} does not exist. "
        "Remove the row, or correct its period or date.",
        f"1 to {count}",
    )


def _is_empty(table: TableReader, index: int) -> bool:
    """Return whether a row has neither a price nor a volume."""
    return not any(table.cells(key)[index].strip() for key in (PRICE, VOLUME))


def _log_row_faults(table: TableReader, index: int, row: ReportRow, fault: Fault | None) -> None:
    """Log the fault in a row's date, period or time, if any, and those in its cells."""
    place: Place = {
        "provider": row.provider if isinstance(row.provider, str) else None,
        "settlement_date": row.settlement_date,
        "settlement_period": row.settlement_period,
    }
    if fault:
        table.report_cell(index, *fault, **place)
    if index in table.faulty:
        table.report(index, **place)


def _values_in_words(row: ReportRow) -> str:
    return f"{volume_text(row.volume)} MWh at {price_text(row.price)}"


def _rows_in_words(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"
