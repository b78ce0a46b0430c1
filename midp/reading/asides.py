"""Lines among the data that are certainly not data: units, totals and notes."""

import re

from midp.common.findings import Finding
from midp.reading.kinds import Heading
from midp.reading.tables import excerpt
from midp.reading.units import unit_in, wrong_unit

_SUMMARY = re.compile(
    r"(?:grand |daily |sub-?)?(?:totals?|sum|average|avg|mean)\b(?![-_]?\d)", re.I
)
_NOTE = re.compile(
    r"[#*`©]|(?:notes?|sources?|generated|exported|downloaded|contains|copyright|end)\b", re.I
)


def aside(
    columns: dict[str, tuple[int, Heading]], line: int, record: list[str], stated: set[str]
) -> list[Finding] | None:
    """What to say of a line that has no place, or None if it may be faulty data.

    `stated` gains the columns whose unit the line names.
    """
    filled = [cell.strip() for cell in record if cell.strip()]
    read = [(heading.column, record[index].strip()) for index, heading in columns.values()]
    unread = not any(cell for _, cell in read)
    if unread and all(map(str.isdigit, filled)):  # An index column may still hold a number.
        return []
    measures = [(column, column.unit, cell) for column, cell in read if column.unit]
    if not any(re.search(r"\d", cell) for *_, cell in measures) and (
        named := [(column, unit, cell) for column, unit, cell in measures if unit_in(cell)]
    ):
        stated.update(column.key for column, *_ in named)
        return [
            wrong_unit(column.noun, unit, cell, line)
            for column, unit, cell in named
            if not unit.accepts(unit_in(cell))
        ]
    figures = sum(bool(re.fullmatch(r"\W*\d[\d\W]*", cell)) for *_, cell in measures)
    if not (unread or any(map(_SUMMARY.match, filled)) or (_NOTE.match(filled[0]) and figures < 2)):
        return None
    message = "This line is a total or a note, not a row of data, so it was left out."
    return [Finding.warning("line_skipped", message, line=line, given=excerpt(",".join(filled)))]
