"""From a table of cells to rows, with the checks that need nothing but the file."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import lru_cache, partial
from itertools import repeat
from typing import Any, TypeVar

from midp.findings import Finding, Refused
from midp.submissions.readers import cells, numbers
from midp.submissions.readers.cells import Fault
from midp.submissions.readers.tables import Field, Number, Table, excerpt, named_width
from midp.submissions.rows import Row
from settlement import calendar
from settlement.decimals import price_text, volume_text

T = TypeVar("T")

# What the cells of one record were read as, in the order of _FIELDS.
_Values = tuple[str | Fault, date | Fault, int | Fault, Decimal | Fault, Decimal | Fault]
_FIELDS = (Field.PROVIDER, Field.DATE, Field.PERIOD, Field.PRICE, Field.VOLUME)


@dataclass
class Reading:
    rows: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # The periods of each provider's day that have a line, readable or not.
    mentioned: dict[tuple[str, date], set[int]] = field(default_factory=dict)


def assemble(table: Table, provider: str | None, settlement_date: date | None) -> Reading:
    provider, day = _scope(table, provider, settlement_date)
    assembly = _Assembly(table, provider, day)
    for (line, record), values in zip(
        table.records, _read_cells(table, provider, day), strict=True
    ):
        assembly.add(line, record, values)
    return assembly.finish()


def _read_cells(table: Table, provider: str | None, day: date | None) -> Iterator[_Values]:
    def column(name: Field, read: Callable[[str], T], absent: Any = None) -> Iterator[T]:
        if name not in table.columns:
            return repeat(absent, len(table.records))
        # Cells repeat a great deal, so each spelling is read once; a Number apart from equal text.
        return map(lru_cache(maxsize=None, typed=True)(read), table.cells(name))

    # Only text shows how the sender writes numbers.
    prices, volumes = (
        {cell for cell in table.cells(name) if not isinstance(cell, Number)}
        for name in (Field.PRICE, Field.VOLUME)
    )
    commas = numbers.shows_decimal_commas(prices | volumes)
    month_first = cells.shows_month_first(set(table.cells(Field.DATE)))
    return zip(
        column(Field.PROVIDER, cells.read_provider, provider),
        column(Field.DATE, partial(cells.read_date, month_first_seen=month_first), day),
        column(Field.PERIOD, cells.read_period),
        column(Field.PRICE, numbers.NumberReader(numbers.PRICE, prices, commas)),
        column(Field.VOLUME, numbers.NumberReader(numbers.VOLUME, volumes, commas)),
        strict=True,
    )


def _scope(table: Table, provider: str | None, day: date | None) -> tuple[str | None, date | None]:
    """Check what the caller supplied, and that with it every row will have a provider and day."""
    faults = [
        Finding.error(
            "missing_column",
            f'The file has no {name} column. Add one headed "{name}", or give the '
            f"{name.lower()} along with the file.",
            expected=name,
        )
        for column, name, supplied in (
            (Field.PROVIDER, "Provider", provider),
            (Field.DATE, "Settlement Date", day),
        )
        if supplied is None and column not in table.columns
    ]
    if provider is not None:
        sender = cells.read_provider(provider)
        if isinstance(sender, Fault):
            faults.append(_finding(sender, provider))
        else:
            provider = sender
    if day is not None and isinstance(fault := cells.check_date(day), Fault):
        faults.append(_finding(fault, day.isoformat()))
    if faults:
        raise Refused(table.findings + faults)
    return provider, day


def _finding(fault: Fault, cell: str, **place: Any) -> Finding:
    if given := excerpt(cell):
        code, message = fault.code, f'"{given}" {fault.problem}'
    else:
        code, message = "empty_value", f"The value is empty. Give {fault.expected}."
    return Finding.error(code, message, given=given, expected=fault.expected, **place)


class _Assembly:
    def __init__(self, table: Table, provider: str | None, day: date | None) -> None:
        self.table = table
        self.width = named_width(table.headings)
        self.last_is_ignored = self.width - 1 not in table.columns.values()
        self.start_index = table.columns.get(Field.START)
        self.provider = provider
        self.day = day
        self.rows: dict[tuple[str, date, int], Row] = {}
        self.findings = table.findings + _date_order(table)
        self.mentioned: dict[tuple[str, date], set[int]] = defaultdict(set)
        self.other_providers: Counter[str] = Counter()
        self.other_days: Counter[date] = Counter()

    def add(self, line: int | None, record: list[str], values: _Values) -> None:
        provider, day, period, price, volume = values
        if isinstance(period, Fault) and line is not None and self._is_blank(record):
            return
        if self.provider and provider != self.provider and isinstance(provider, str):
            self.other_providers[provider] += 1
            return
        if self.day and day != self.day and isinstance(day, date):
            self.other_days[day] += 1
            return

        key = None
        if isinstance(day, date) and isinstance(period, int):
            exists = 1 <= period <= calendar.period_count(day)
            if not exists:
                self._report(_no_such_period(day, period), Field.PERIOD, line, record, values)
            elif self.start_index is not None and (
                fault := _start_fault(record[self.start_index], day, period)
            ):
                self._report(fault, Field.START, line, record, values)
            if isinstance(provider, str):
                periods = self.mentioned[provider, day]
                if exists:
                    periods.add(period)
                    key = provider, day, period

        if len(record) > self.width and self._overflows(line, record):
            return
        if key is None or isinstance(price, Fault) or isinstance(volume, Fault):
            for column, value in zip(_FIELDS, values, strict=True):
                if isinstance(value, Fault):
                    self._report(value, column, line, record, values)
            return
        row = Row(*key, price, volume, line)
        if (first := self.rows.setdefault(key, row)) is not row:
            self.findings.append(_repeat(first, row))

    def finish(self) -> Reading:
        self.findings.sort(key=lambda finding: finding.line or 0)
        self.findings += [
            Finding.warning(
                "other_provider",
                f"Left out {_rows(count)} for {other}: only {self.provider}'s are read.",
                provider=other,
                given=other,
                expected=self.provider,
            )
            for other, count in self.other_providers.items()
        ]
        if self.other_days:
            self.findings.append(
                Finding.warning(
                    "other_dates",
                    f"Left out {_rows(self.other_days.total())} for days other than {self.day}.",
                    expected=str(self.day),
                )
            )
        if not self.rows and not any(finding.is_error for finding in self.findings):
            self.findings.append(self._nothing_read())
        return Reading(list(self.rows.values()), self.findings, dict(self.mentioned))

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
        return Finding.error(
            "no_rows", "The file has a header but no rows. Add one for each Settlement Period."
        )

    def _is_blank(self, record: list[str]) -> bool:
        """Blank in the columns that we read: an index column may still hold a number."""
        return not any(record[index].strip() for index in self.table.columns.values())

    def _overflows(self, line: int | None, record: list[str]) -> bool:
        """An unquoted comma in a number shifts the cells after it, each of which may still read."""
        width = self.width
        spilt = any(cell.strip() for cell in record[width:])
        # A trailing delimiter is harmless, unless an ignored last column could hide the shift.
        hidden = len(record) > len(self.table.headings) and self.last_is_ignored
        if not spilt and not hidden:
            return False
        self.findings.append(
            Finding.error(
                "too_many_cells",
                f"The line has {len(record)} cells but the header names {width}. Remove any "
                "commas from its numbers, or give every column a heading.",
                line=line,
                given=excerpt(",".join(record)),
                expected=f"{width} cells",
            )
        )
        return True

    def _report(
        self, fault: Fault, column: Field, line: int | None, record: list[str], values: _Values
    ) -> None:
        known = dict(
            zip(("provider", "settlement_date", "settlement_period"), values, strict=False)
        )
        self.findings.append(
            _finding(
                fault,
                record[self.table.columns[column]],
                line=line,
                column=self.table.heading(column),
                **{name: value for name, value in known.items() if not isinstance(value, Fault)},
            )
        )


def _no_such_period(day: date, period: int) -> Fault:
    count = calendar.period_count(day)
    why = " because the clocks go forward" if count == 46 else ""
    return Fault(
        "no_such_period",
        f"is out of range: {day} has {count} periods{why}, so period {period} does not exist. "
        "Remove the row, or correct its period or date.",
        f"1 to {count}",
    )


def _date_order(table: Table) -> list[Finding]:
    cell = cells.unproven_day_first(set(table.cells(Field.DATE)))
    if cell is None or isinstance(day := cells.read_date(cell), Fault):
        return []
    return [
        Finding.warning(
            "date_read_day_first",
            f'"{excerpt(cell)}" was read day first, as {day.day} {day:%B %Y}. If that is wrong, '
            "write the dates as YYYY-MM-DD.",
            column=table.heading(Field.DATE),
            given=excerpt(cell),
        )
    ]


def _start_fault(cell: str, day: date, period: int) -> Fault | None:
    if not cell.strip():
        return None
    given = cells.read_start(cell)
    if isinstance(given, Fault):
        return given
    start = calendar.period_start(day, period)
    # A time with no zone may be by either clock.
    zones = [given.tzinfo] if given.tzinfo else [UTC, calendar.LONDON]
    shown = [start.astimezone(zone).replace(tzinfo=None) for zone in zones]
    agreeing: list[datetime | time] = [*shown, *(each.time() for each in shown)]
    if given.replace(tzinfo=None) in agreeing:
        return None
    expected = f"{start:%Y-%m-%dT%H:%M:%SZ}"
    return Fault(
        "start_time_mismatch",
        f"is not the start of {day} period {period}, which is {expected}. Period 1 starts at "
        "midnight in London, which in summer is 23:00Z the day before. Correct the time or the "
        "period.",
        expected,
    )


def _repeat(first: Row, again: Row) -> Finding:
    subject = f"{again.provider}'s {again.settlement_date} period {again.settlement_period}"
    place: dict[str, Any] = {
        "line": again.line,
        "provider": again.provider,
        "settlement_date": again.settlement_date,
        "settlement_period": again.settlement_period,
    }
    if (first.price, first.volume) == (again.price, again.volume):
        return Finding.warning(
            "repeated_row",
            f"Line {again.line} repeats line {first.line}, {subject}. It counts once.",
            **place,
        )
    return Finding.error(
        "conflicting_rows",
        f"{subject} is {_values(first)} on line {first.line} but {_values(again)} on line "
        f"{again.line}. Remove the wrong one.",
        given=_values(again),
        expected=_values(first),
        **place,
    )


def _values(row: Row) -> str:
    return f"{volume_text(row.volume)} MWh at {price_text(row.price)}"


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"
