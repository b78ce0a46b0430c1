"""Reading and writing a statement's thresholds as a table that is pasted or uploaded."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.core.exceptions import ValidationError

from midp.access.models import Provider
from midp.common.findings import Finding, Refused
from midp.reading import cells
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import Column, FileKind
from midp.reading.finding_log import FindingLog
from midp.reading.numbers import VOLUME
from midp.reading.raw_cells import letters
from midp.reading.table_reader import TableReader, read_tables
from midp.reading.units import MWH
from midp.statements.models import Statement, Threshold
from midp.statements.models.parts import DAY_TYPES
from midp.statements.tables import THRESHOLD_COLUMNS, thresholds_table

MOST_LINES = 1000
_THRESHOLD = VOLUME._replace(name="threshold")
# Each day type, by the letters of its value or of its label, in the singular.
_DAY_TYPES = {
    letters(name).removesuffix("s"): value for value, label in DAY_TYPES for name in (value, label)
}


def _read_day_type(cell: str) -> str:
    """Return the day type that a cell names, or else its text, which is refused later."""
    return _DAY_TYPES.get(letters(cell).removesuffix("s"), cell.strip())


def _column(key: str, names: str, read: Any, **options: Any) -> Column:
    return Column(key, THRESHOLD_COLUMNS[key], names, read, **options)


THRESHOLDS = FileKind(
    (
        _column(
            "provider",
            "provider|midp(?:id)?",
            cells.read_provider,
            required=True,
            places=True,
            carried=True,
        ),
        _column("volume", "volume|(?:liquidity)?threshold", _THRESHOLD, required=True, unit=MWH),
        _column("day_type", "daytype|days", _read_day_type, blank=True),
        _column("first_period", "(?:first|from)period", cells.read_period, blank=True),
        _column("last_period", "(?:last|to)period", cells.read_period, blank=True),
        _column("first_date", "(?:first|from)date", cells.read_day, blank=True, dated=True),
        _column("last_date", "(?:last|to)date", cells.read_day, blank=True, dated=True),
        Column("period", "Period", "(?:settlement)?period", cells.read_period, blank=True),
    )
)


def read_thresholds(statement: Statement, content: bytes) -> tuple[list[Threshold], list[Finding]]:
    """Read a table of thresholds, and return its lines, unsaved, with any warnings.

    Raises Refused if any line is faulty.
    """
    log, lines = FindingLog(), list[Threshold]()
    providers = set(Provider.objects.values_list("id", flat=True))
    for table in read_tables(content, THRESHOLDS, log):
        if len(lines) + len(table) > MOST_LINES:
            raise Refused.because("too_many_rows", f"Give at most {MOST_LINES:,} lines.")
        log.extend(_titles_not_applied(table))
        for index, row in table.rows():
            line, faults = _read_line(statement, row, providers)
            lines.append(line)
            for message in faults:
                log.error("bad_threshold", message, line=table.line(index))
    return lines, log.findings()


def _read_line(
    statement: Statement, row: Mapping[str, object], providers: set[str]
) -> tuple[Threshold, list[str]]:
    """Turn a row into an unsaved threshold, and list what is wrong with it."""
    provider = str(row["provider"])
    given = {key: value for key, value in row.items() if value is not None and key != "provider"}
    period = given.pop("period", None)
    faults = []
    if period and given.keys() & {"first_period", "last_period"}:
        faults.append("Give one period or a range of them, but not both.")
    elif period:
        given |= {"first_period": period, "last_period": period}
    if "day_type" in given and given["day_type"] not in dict(DAY_TYPES):
        names = "; ".join(name for _, name in DAY_TYPES)
        written = excerpt(str(given.pop("day_type")))
        faults.append(f'"{written}" is not a day type. Use: {names}.')
    if provider not in providers:
        faults.append(f"There is no provider {provider}. Add it first.")
    line = Threshold(statement=statement, provider_id=provider, **given)
    try:
        line.full_clean(exclude=["statement", "provider"])
    except ValidationError as error:
        faults += error.messages
    return line, faults


def _titles_not_applied(table: TableReader) -> Iterator[Finding]:
    """Warn of each title that seems to limit the lines to some dates, days or periods.

    Only a line's own columns can limit it, so the warning is given where that column is absent.
    """
    for line, row in table.notes:
        text = " ".join(filter(None, row))
        has_dates = table.columns.keys() & {"first_date", "last_date"}
        gives_date = any(cells.dates_in(text[:500])) and not has_dates
        gives_days = re.search("(?i)business|working|week(?:day|end)|holiday", text)
        has_periods = table.columns.keys() & {"period", "first_period", "last_period"}
        gives_periods = re.search(r"(?i)periods? \d|night|peak", text) and not has_periods
        if gives_date or gives_periods or (gives_days and "day_type" not in table.columns):
            message = (
                f'"{excerpt(text)}" was not applied to the thresholds. To limit them, use the '
                "columns for the day type, the periods and the dates."
            )
            yield Finding.warning("title_not_applied", message, line=line, given=excerpt(text))


def as_text(lines: Iterable[Threshold]) -> str:
    """Write thresholds separated by tabs, so that they go into a spreadsheet and come back."""
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(thresholds_table(lines).sheet())
    return text.getvalue()
