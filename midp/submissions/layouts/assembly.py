"""From tables to a report's rows, with the checks that need nothing but the file."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import Any

from midp.common.findings import Finding, Place, Refused
from midp.reading import cells, limits, starts
from midp.reading.cells import CellFault, fault_finding
from midp.reading.log import Log, Origin, Source
from midp.reading.table import Table, no_rows
from midp.reading.tables import excerpt
from midp.reading.tally import Skip
from midp.submissions.layouts import clocks
from midp.submissions.layouts.columns import DATE, PERIOD, PRICE, PROVIDER, START, VOLUME
from midp.submissions.layouts.rows import Row
from settlement import calendar
from settlement.decimals import price_text, volume_text

Key = tuple[str, date, int]

_row = partial(tuple.__new__, Row)
_PERIODS = {count: frozenset(range(1, count + 1)) for count in (46, 48, 50)}
_NO_TIME = CellFault("empty_value", "is empty.", "the time at which the period starts")


@dataclass
class Reading:
    rows: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # The periods of each provider's day that have a line, readable or not.
    mentioned: dict[tuple[str, date], set[int]] = field(default_factory=dict)


def assemble(table: Table, provider: str | None, settlement_date: date | None) -> Reading:
    return assemble_all([table], table.log, provider, settlement_date)


def assemble_all(
    tables: Iterable[Table], log: Log, provider: str | None, day: date | None
) -> Reading:
    """A provider or a date stands in for a column that a table lacks, and else selects rows."""
    assembly = _Assembly(log, provider, day)
    for table in tables:
        assembly.add(table)
    return assembly.finish()


class _Assembly:
    def __init__(self, log: Log, provider: str | None, day: date | None) -> None:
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
        self.rows: dict[Key, Row] = {}
        self.sources: dict[Key, Source] = {}
        self.mentioned: dict[tuple[str, date], set[int]] = defaultdict(set)
        self.other_providers: Counter[str] = Counter()
        self.other_days: Counter[date] = Counter()

    def add(self, table: Table) -> None:
        self.count += len(table)
        limits.check_rows(self.count, limits.MAX_ROWS)
        # A start time that has a date is better evidence of the day than the caller is.
        table.read(**{PROVIDER: self.provider, DATE: None if START in table.columns else self.day})
        self._require(table)
        self.providers |= {each for each in set(table.values[PROVIDER]) if isinstance(each, str)}
        limits.check_providers(len(self.providers))
        values: dict[str, list[Any]] = table.values
        taken = []
        days, periods, timed = self._places(table)
        times, source = values.get(START), table.part.source
        odd, named = table.faulty | timed.keys(), any(source)
        keys = zip(values[PROVIDER], days, periods, strict=True)
        rows = zip(
            values[PROVIDER],
            days,
            periods,
            values[PRICE],
            values[VOLUME],
            table.lines(),
            strict=True,
        )
        opened: dict[tuple[Any, Any], tuple[set[int], frozenset[int]]] = {}
        for index, (key, row) in enumerate(zip(keys, map(_row, rows), strict=True)):
            provider, day, period = key
            if self.provider and provider != self.provider and isinstance(provider, str):
                self.other_providers[provider] += 1
                table.skip(index, Skip.OTHER_PROVIDER)
            elif self.day and day != self.day and isinstance(day, date):
                self.other_days[day] += 1
                table.skip(index, Skip.OTHER_DAY)
            elif index in odd and _is_spare_period(table, index, day, period):
                table.skip(index, Skip.EMPTY)
            else:
                if (place := (provider, day)) not in opened:
                    opened[place] = self._open(provider, day)
                mentioned, existing = opened[place]
                if exists := period in existing:
                    mentioned.add(period)
                if not exists or index in odd:
                    _report(table, index, key, timed.get(index) or _no_such_period(day, period))
                    continue
                # A start time that only disagrees leaves the row readable.
                if (
                    times
                    and times[index]
                    and (fault := starts.start_fault(times[index], day, period))
                ):
                    _report(table, index, key, (START, fault))
                if (first := self.rows.setdefault(key, row)) is not row:
                    self._repeat(first, row)
                    table.skip(index, Skip.REPEAT)
                    continue
                taken.append(row.line)
                if named:
                    self.sources[key] = source
        table.close(taken)

    def _open(self, provider: object, day: object) -> tuple[set[int], frozenset[int]]:
        """The periods of a provider's day that have a line, and those that exist."""
        if not isinstance(provider, str) or not isinstance(day, date):
            return set(), frozenset()
        limits.check_days(len(self.mentioned) + 1)
        return self.mentioned[provider, day], _PERIODS[calendar.period_count(day)]

    def _require(self, table: Table) -> None:
        known = table.values.keys() | ({DATE} if START in table.columns else set())
        if PERIOD in table.columns and any(
            isinstance(p, datetime) for p in table.values[PERIOD][:9]
        ):
            known.add(DATE)
        if missing := [table.kind[key].title for key in (PROVIDER, DATE) if key not in known]:
            raise self.log.refusal(
                Finding.error(
                    "missing_column",
                    f'The file has no {name} column. Add one headed "{name}", or give the '
                    f"{name.lower()} along with the file.",
                    expected=name,
                )
                for name in missing
            )

    def _places(
        self, table: Table
    ) -> tuple[list[Any], list[Any], dict[int, tuple[str, CellFault]]]:
        """Each row's day and period, and the faults of times that should have named them."""
        values: dict[str, list[Any]] = table.values
        days = values.get(DATE) or [self.day] * len(table)
        key = PERIOD if PERIOD in values else START
        periods: list[Any] = values[key]
        faults: dict[int, tuple[str, CellFault]] = {}
        if DATE not in values and key == PERIOD and START in values:
            found = clocks.places(values[START], days, values[PROVIDER], table.heading(START))
            for index, place in found.items():
                if not isinstance(place, CellFault):
                    days[index] = place[0]
                elif days[index] is None:
                    faults[index] = START, place
        if key == START or not set(map(type, periods)) <= {int, CellFault}:
            times, days, periods = periods, list(days), list(periods)
            for index, place in clocks.places(
                times, days, values[PROVIDER], table.heading(key)
            ).items():
                if isinstance(place, CellFault):
                    faults[index] = key, place
                    continue
                days[index], periods[index] = days[index] if DATE in values else place[0], place[1]
                day = days[index]
                if isinstance(day, date) and day != place[0]:
                    own = min(place[1], calendar.period_count(day))
                    faults[index] = (
                        key,
                        starts.start_fault(times[index], day, own) or starts.AMBIGUOUS,
                    )
        for index, place in enumerate(zip(days, periods, strict=True) if START in values else ()):
            if None in place and not isinstance(values[START][index], CellFault):
                faults.setdefault(index, (START, _NO_TIME))
        if DATE not in values and START not in values:
            faults |= {i: (PERIOD, starts.AMBIGUOUS) for i, day in enumerate(days) if day is None}
        return days, periods, faults

    def _repeat(self, first: Row, again: Row) -> None:
        provider, day, period = key = again[:3]
        self.log.repeat(
            f"{provider}'s {day} period {period}",
            Origin(self.sources.get(key, Source()), first.line),
            again.line,
            None if first[3:5] == again[3:5] else (_values(first), _values(again)),
            {"provider": provider, "settlement_date": day, "settlement_period": period},
        )

    def finish(self) -> Reading:
        self.log.begin(Source())
        for other, count in self.other_providers.items():
            message = f"Left out {_rows(count)} for {other}: only {self.provider}'s are read."
            self.log.warning(
                "other_provider", message, provider=other, given=other, expected=self.provider
            )
        if self.other_days:
            message = f"Left out {_rows(self.other_days.total())} for days other than {self.day}."
            self.log.warning("other_dates", message, expected=str(self.day))
        if not self.rows and not self.log.errors:
            self.log.add(self._nothing_read())
        return Reading(list(self.rows.values()), self.log.findings(), dict(self.mentioned))

    def _nothing_read(self) -> Finding:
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
                f"The file has no rows for {self.provider}. Check its Provider column.",
                provider=self.provider,
                given=excerpt(", ".join(self.other_providers)),
                expected=self.provider,
            )
        return no_rows()


def _no_such_period(day: object, period: object) -> tuple[str, CellFault] | None:
    if not isinstance(day, date) or not isinstance(period, int):
        return None
    if period in _PERIODS[count := calendar.period_count(day)]:
        return None
    why = " because the clocks go forward" if count == 46 else ""
    return PERIOD, CellFault(
        "no_such_period",
        f"is out of range: {day} has {count} periods{why}, so period {period} does not exist. "
        "Remove the row, or correct its period or date.",
        f"1 to {count}",
    )


def _is_spare_period(table: Table, index: int, day: object, period: object) -> bool:
    """A template may have lines for the longest day's periods, and leave the last ones empty."""
    is_empty = not any(table.cells(key)[index].strip() for key in (PRICE, VOLUME))
    return is_empty and period in _PERIODS[50] and _no_such_period(day, period) is not None


def _report(
    table: Table, index: int, key: tuple[Any, ...], fault: tuple[str, CellFault] | None
) -> None:
    names = zip((PROVIDER, DATE, PERIOD), key, (str, date, int), strict=True)
    known: Any = {name: value for name, value, kind in names if isinstance(value, kind)}
    place: Place = known
    if fault:
        table.report_cell(
            index, fault[0] if fault[0] in table.columns else START, fault[1], **place
        )
    if index in table.faulty:
        table.report(index, **place)


def _values(row: Row) -> str:
    return f"{volume_text(row.volume)} MWh at {price_text(row.price)}"


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"
