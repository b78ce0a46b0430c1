"""Lines among the data that are certainly not data: units, totals and notes."""

import re

from midp.common.findings import Finding
from midp.reading.tables import excerpt
from midp.submissions.layouts import headers
from midp.submissions.layouts.table import Field, Table

_SUMMARY = re.compile(r"(?:grand |daily |sub-?)?(?:totals?|sum|average|avg|mean)\b", re.I)
_NOTE = re.compile(
    r"[#*`©]|(?:notes?|sources?|generated|exported|downloaded|contains|copyright|end)\b", re.I
)


def aside(table: Table, line: int, record: list[str]) -> list[Finding] | None:
    """What to say of a line with no date or no period, or None if it may be faulty data."""
    read = {field: record[index].strip() for field, index in table.columns.items()}
    if not any(read.values()):  # An index column may still hold a number.
        return []
    if not re.search(r"\d", "".join(read.values())):
        units = {field: headers.unit_in(read[field]) for field in (Field.PRICE, Field.VOLUME)}
        if any(units.values()):
            return [
                fault
                for field, unit in units.items()
                for fault in headers.unit_faults(field, unit, read[field], line)
            ]
    filled = [cell.strip() for cell in record if cell.strip()]
    labels = [cell for cell in filled if _SUMMARY.match(cell)]
    noted = _NOTE.match(filled[0]) and not (read[Field.PRICE] and read[Field.VOLUME])
    if not labels and not noted:
        return None
    return [
        Finding.warning(
            "line_skipped",
            "This line is a total or a note, not a Settlement Period, so it was left out.",
            line=line,
            given=excerpt(",".join(filled)),
        )
    ]
