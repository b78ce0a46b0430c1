"""From tables to a report's rows, with the checks that need nothing but the file."""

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
from midp.reading.finding_log import FindingLog, RowOrigin, Source
from midp.reading.raw_cells import excerpt
from midp.reading.table_reader import TableReader, no_rows
from midp.reading.tally import Skip
from midp.submissions.layouts.clocks import Fault, Places, has_times
from midp.submissions.layouts.columns import DATE, PERIOD, PRICE, PROVIDER, VOLUME
from midp.submissions.layouts.interpretation import Interpretation
from midp.submissions.layouts.rows import ReportRow
from settlement import calendar
from settlement.decimals import price_text, volume_text

Key = tuple[str, date, int]

_make_row = partial(tuple.__new__, ReportRow)
_key_of = itemgetter(0, 1, 2)
_PERIODS_IN_EVERY_DAY = frozenset(range(1, 47))
_PERIODS_IN_THE_LONGEST_DAY = range(1, 51)


@dataclass
class ParsedReport:
    rows: list[ReportRow] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # The periods of each provider's day that have a line, readable or not.
    mentioned: dict[tuple[str, date], set[int]] = field(default_factory=dict)
    interpretation: Interpretation = field(default_factory=Interpretation)


def assemble(
    table: TableReader, provider: str | None, settlement_date: date | None
) -> ParsedReport:
    return assemble_all([table], table.log, provider, settlement_date)


def assemble_all(
    tables: Iterable[TableReader], log: FindingLog, provider: str | None, day: date | None
) -> ParsedReport:
    """A provider or a date stands in for a column that a table lacks, and else selects rows."""
    assembly = _Assembly(log, provider, day)
    for table in tables:
        assembly.add(table)
    return assembly.finish()


class _Assembly:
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
        self.count = 0
        self.providers: set[str] = set()
        self.rows: dict[Key, ReportRow] = {}
        self.sources: dict[Key, Source] = {}
        self.mentioned: dict[tuple[str, date], set[int]] = defaultdict(set)
        self.other_providers: Counter[str] = Counter()
        self.other_days: Counter[date] = Counter()
        self.interpretation = Interpretation()

    def add(self, table: TableReader) -> None:
        self.count += len(table)
        limits.check_rows(self.count, limits.MAX_ROWS)
        # A time that has a date is better evidence of the day than the caller is.
        table.read(**{PROVIDER: self.provider, DATE: None if has_times(table) else self.day})
        self._require_provider_and_date(table)
        providers = table.column(PROVIDER, str)
        self.providers |= {each for each in set(providers) if isinstance(each, str)}
        limits.check_providers(len(self.providers))
        places = Places(table, self.day)
        # Those that are set aside below may hold a None or a CellFault.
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
        """Skip the rows of other providers and other days, unchecked."""
        skipped = set()
        for index, (provider, day, *_) in enumerate(rows if self.provider or self.day else ()):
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
        """The rows to report, each with the fault in its place if it has one.

        Those that cannot be read are added to `left_out`. One whose time only disagrees can be.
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
            absent = _no_such_period(day, period)
            if absent and period in _PERIODS_IN_THE_LONGEST_DAY and _is_empty(table, index):
                table.skip(index, Skip.EMPTY)  # A template has lines for the longest day.
                left_out.add(index)
                continue
            fault = places.faults.get(index) or absent
            faulty[index] = fault or places.mismatches.get(index)
            if fault or index in table.faulty or day is None or period is None:
                left_out.add(index)
                if isinstance(provider, str) and day and period and not absent:
                    self.mentioned[provider, day].add(period)
        return faulty

    def _add_new_rows(self, table: TableReader, rows: list[ReportRow]) -> list[ReportRow]:
        """Add the rows that name a period for the first time, and return them."""
        firsts = list(map(self.rows.setdefault, map(_key_of, rows), rows))
        for first, row in compress(zip(firsts, rows, strict=True), map(is_not, firsts, rows)):
            self._log_repeat(first, row)
            table.part.tally.skip(row.line, Skip.REPEAT)
        kept = list(compress(rows, map(is_, firsts, rows)))
        if any(table.part.source):
            self.sources |= dict.fromkeys(map(_key_of, kept), table.part.source)
        return kept

    def _log_repeat(self, first: ReportRow, again: ReportRow) -> None:
        provider, day, period = key = again[:3]
        self.log.repeat(
            f"{provider}'s {day} period {period}",
            RowOrigin(self.sources.get(key, Source()), first.line),
            again.line,
            None
            if first[3:5] == again[3:5]
            else (_values_in_words(first), _values_in_words(again)),
            {"provider": provider, "settlement_date": day, "settlement_period": period},
        )

    def finish(self) -> ParsedReport:
        self.log.begin(Source())
        for other, count in self.other_providers.items():
            message = (
                f"Left out {_rows_in_words(count)} for {other}: only {self.provider}'s are read."
            )
            self.log.warning(
                "other_provider", message, provider=other, given=other, expected=self.provider
            )
        if self.other_days:
            message = f"Left out {_rows_in_words(self.other_days.total())} for days other than {self.day}."
            self.log.warning("other_dates", message, expected=str(self.day))
        if not self.rows and not self.log.errors:
            self.log.add(self._no_rows_error())
        self.interpretation.rows = len(self.rows)
        self.interpretation.count(self.log.outside_tables)
        rows = list(self.rows.values())
        return ParsedReport(rows, self.log.findings(), dict(self.mentioned), self.interpretation)

    def _no_rows_error(self) -> Finding:
        if self.other_days:
            first, last = min(self.other_days), max(self.other_days)
            held = str(first) if first == last else f"{first} to {last}"
            return Finding.error(
                "no_rows_for_date",
                f"The file has no rows for {self.day}; it covers {held}. Check the date and file.",
                settlement_date=self.day,
                given=held,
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
    return not any(table.cells(key)[index].strip() for key in (PRICE, VOLUME))


def _log_row_faults(table: TableReader, index: int, row: ReportRow, fault: Fault | None) -> None:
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
