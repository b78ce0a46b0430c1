"""From a table of cells to rows, with the checks that need nothing but the file."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from midp.common.findings import Finding, Place, Refused, Severity
from midp.reading import cells
from midp.reading.cells import CellFault, fault_finding
from midp.reading.limits import MAX_FINDINGS
from midp.reading.starts import start_fault
from midp.reading.tables import excerpt, named_width
from midp.submissions.layouts.asides import aside
from midp.submissions.layouts.columns import FIELDS, Values, date_order, read_columns
from midp.submissions.layouts.rows import Row
from midp.submissions.layouts.table import Field, Table
from settlement import calendar
from settlement.decimals import price_text, volume_text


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
        table.records, read_columns(table, provider, day), strict=True
    ):
        assembly.add(line, record, values)
    return assembly.finish()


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
        if not (column is Field.DATE and Field.START in table.columns)
    ]
    if provider is not None:
        sender = cells.read_provider(provider)
        if isinstance(sender, CellFault):
            faults.append(fault_finding(sender, provider))
        else:
            provider = sender
    if day is not None and isinstance(fault := cells.check_date(day), CellFault):
        faults.append(fault_finding(fault, day.isoformat()))
    if faults:
        raise Refused(table.findings + faults)
    return provider, day


class _Assembly:
    def __init__(self, table: Table, provider: str | None, day: date | None) -> None:
        self.table = table
        self.width = named_width(table.headings)
        self.last_is_ignored = self.width - 1 not in table.columns.values()
        self.start_index = table.columns.get(Field.START)
        self.utc = table.starts_in_utc
        self.unlisted_errors = 0
        self.provider = provider
        self.day = day
        self.rows: dict[tuple[str, date, int], Row] = {}
        self.findings = table.findings + date_order(table)
        self.mentioned: dict[tuple[str, date], set[int]] = defaultdict(set)
        self.other_providers: Counter[str] = Counter()
        self.other_days: Counter[date] = Counter()

    def add(self, line: int | None, record: list[str], values: Values) -> None:
        provider, day, period, price, volume = values
        placeless = isinstance(period, CellFault) or isinstance(day, CellFault)
        if placeless and line and (said := aside(self.table, line, record)) is not None:
            for finding in said:
                self._note(finding)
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
                fault := start_fault(record[self.start_index], day, period, utc=self.utc)
            ):
                self._report(fault, Field.START, line, record, values)
            if isinstance(provider, str):
                periods = self.mentioned[provider, day]
                if exists:
                    periods.add(period)
                    key = provider, day, period

        if len(record) > self.width and self._overflows(line, record):
            return
        if key is None or isinstance(price, CellFault) or isinstance(volume, CellFault):
            for column, value in zip(FIELDS, values, strict=True):
                # A start time that stands for both date and period is one fault, not two.
                if isinstance(value, CellFault) and not (column is Field.DATE and value is period):
                    self._report(value, column, line, record, values)
            return
        row = Row(*key, price, volume, line)
        if (first := self.rows.setdefault(key, row)) is not row:
            self._note(_repeat(first, row))

    def finish(self) -> Reading:
        self.findings.sort(key=lambda finding: finding.line or 0)
        if len(self.findings) >= MAX_FINDINGS:
            self.findings.append(
                Finding(
                    "too_many_findings",
                    Severity.ERROR if self.unlisted_errors else Severity.WARNING,
                    f"Only the first {MAX_FINDINGS:,} findings are listed, which leaves out "
                    f"{self.unlisted_errors:,} errors. Put these right and check the file again.",
                )
            )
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

    def _note(self, finding: Finding) -> None:
        if len(self.findings) < MAX_FINDINGS:
            self.findings.append(finding)
        elif finding.is_error:
            self.unlisted_errors += 1

    def _overflows(self, line: int | None, record: list[str]) -> bool:
        """An unquoted comma in a number shifts the cells after it, each of which may still read."""
        width = self.width
        spilt = any(cell.strip() for cell in record[width:])
        # A trailing delimiter is harmless, unless an ignored last column could hide the shift.
        hidden = len(record) > len(self.table.headings) and self.last_is_ignored
        if not spilt and not hidden:
            return False
        self._note(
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
        self, fault: CellFault, column: Field, line: int | None, record: list[str], values: Values
    ) -> None:
        if len(self.findings) >= MAX_FINDINGS:  # Spare the work of wording it.
            self.unlisted_errors += 1
            return
        if column not in self.table.columns:
            column = Field.START
        known: dict[str, Any] = dict(
            zip(("provider", "settlement_date", "settlement_period"), values, strict=False)
        )
        self.findings.append(
            fault_finding(
                fault,
                record[self.table.columns[column]],
                line=line,
                column=self.table.heading(column),
                **{
                    name: value for name, value in known.items() if not isinstance(value, CellFault)
                },
            )
        )


def _no_such_period(day: date, period: int) -> CellFault:
    count = calendar.period_count(day)
    why = " because the clocks go forward" if count == 46 else ""
    return CellFault(
        "no_such_period",
        f"is out of range: {day} has {count} periods{why}, so period {period} does not exist. "
        "Remove the row, or correct its period or date.",
        f"1 to {count}",
    )


def _repeat(first: Row, again: Row) -> Finding:
    subject = f"{again.provider}'s {again.settlement_date} period {again.settlement_period}"
    place: Place = {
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
