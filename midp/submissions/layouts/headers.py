"""Find a report's header and columns, whatever its layout, and open it as a table."""

from contextlib import suppress
from dataclasses import replace
from datetime import date

from midp.common.findings import Finding, Refused
from midp.reading import cells, time_cells
from midp.reading.choices import Choices, reference_to
from midp.reading.file_kinds import FileKind
from midp.reading.finding_log import FindingLog
from midp.reading.headers import Header, find_header
from midp.reading.raw_cells import Record, count_figures, letters
from midp.reading.records import Part
from midp.reading.table_reader import TableReader
from midp.reading.time_cells import ClockTime
from midp.reading.undeclared_columns import INDEX
from midp.submissions.layouts import bmrs, wide
from midp.submissions.layouts.columns import DATE, END, PERIOD, PRICE, ROW_PER_PERIOD, START, VOLUME
from settlement import calendar

# A report in any layout: the basic columns, with BMRS and wide files recognised too.
REPORT = replace(
    ROW_PER_PERIOD,
    scored=lambda record: max(bmrs.score(record), wide.score(record)),
    knows=wide.is_provider_heading,
    reshape=wide.reshape,
    row_memory=470,
)
score = REPORT.score


def table_of(part: Part, log: FindingLog, choices: Choices | None = None) -> TableReader:
    """Return a reader for one table of a report, with its chosen and inferred columns.

    `choices` is None where the sender has no way to make any.
    """
    part = bmrs.unwrap(part)
    kind = replace(REPORT, choices=choices)
    if kind.chosen.columns:
        part = with_numbered_header(part, kind)
    with suppress(Refused):  # The table will say what is wrong with its header.
        header = find_header(part.top, kind)
        if inferred := inferred_columns(header, kind):
            kind = replace(kind, choices=kind.chosen.over(inferred))
        # Once a price or a volume has been chosen, the others are not more providers.
        if {PRICE, VOLUME} & set(kind.chosen.positions(header.headings).values()):
            kind = replace(kind, reshape=None)
    return TableReader(part, kind, log)


def with_numbered_header(part: Part, kind: FileKind) -> Part:
    """Head the columns "Column 1" and so on if no line names them, so that they can be chosen."""
    with suppress(Refused):
        find_header(part.top, kind)
        return part
    at = next((at for at, (_, row) in enumerate(part.top) if count_figures(row) >= 2), None)
    if at is None:
        return part
    header = None, [f"Column {number}" for number in range(1, len(part.top[at][1]) + 1)]
    return replace(part, top=[*part.top[:at], header, *part.top[at:]])


def tabulate(records: list[Record], findings: list[Finding]) -> TableReader:
    """Return a reader for a report whose records have already been split into cells.

    The portal does not call this itself. It is kept because version 0.1.0 offered it.
    """
    return table_of(Part.of(records, findings), FindingLog())


def inferred_columns(header: Header, kind: FileKind) -> Choices:
    """Return a choice for a column of dates or times that its heading does not identify.

    That is a Date column whose cells have times too, a data frame's index, or a Time column that
    runs in half hours beside the periods. The choices are empty if there is none.
    """
    named = {heading.column.key: at for at, heading in kind.recognised(header.headings)}
    if START in named or END in named:
        return Choices()
    chosen = kind.chosen.positions(header.headings)
    if DATE in named and PERIOD in named:
        for at, heading in enumerate(header.headings):
            found = kind.heading(heading)
            if at in chosen or not found or found.column.key not in (START, END):
                continue
            if _runs_in_half_hours(header, at):
                return Choices(columns=((found.column.key, reference_to(at, header.headings)),))
    if DATE in named:
        if named[DATE] not in chosen and _field_shown_by_cells(header, named[DATE]) == START:
            return Choices(columns=((START, header.headings[named[DATE]]),))
        return Choices()
    # Parquet puts the index last.
    names = list(map(letters, header.headings))
    at = names.index("indexlevel0") if "indexlevel0" in names else 0
    if INDEX.fullmatch(names[at]) and at not in chosen:
        field = _field_shown_by_cells(header, at)
        if field == START or (field == DATE and PERIOD in named):
            return Choices(columns=((field, f"#{at + 1}"),))
    return Choices()


def _runs_in_half_hours(header: Header, position: int) -> bool:
    """Return whether a column's first times differ, and are all on the hour or the half hour.

    The time at which a row was written does not: it is the same throughout, or is irregular.
    """
    texts = {row[position] for _, row in header.below if position < len(row)}
    times = [time for time in map(time_cells.read_time, texts) if isinstance(time, ClockTime)]
    clocks = {time.since_midnight for time in times}
    return len(clocks) > 1 and not any(clock % calendar.PERIOD for clock in clocks)


def _field_shown_by_cells(header: Header, position: int) -> str | None:
    """Return DATE if a column's first cells are mostly dates, or START if mostly dated times.

    Return None unless more than half of them are one or the other.
    """
    texts = [row[position].strip() for _, row in header.below if position < len(row)]
    # A short whole number is a row's number, though it could be read as a spreadsheet's date.
    texts = [text for text in texts if text and not (text.isdigit() and len(text) < 8)]
    times = [
        time_cells.read_time(text) for text in texts if not isinstance(cells.read_day(text), date)
    ]
    dated = sum(isinstance(time, ClockTime) and bool(time.day) for time in times)
    days = len(texts) - len(times)
    if 2 * (days + dated) <= len(texts):
        return None
    return START if dated >= days else DATE
