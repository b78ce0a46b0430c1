"""Market Index Data in a TIBCO archive."""

from midp.common.findings import Finding, Refused
from midp.reading.formats.tibco import messages
from midp.reading.tables import Record
from midp.submissions.layouts.table import Field, Table

_FIELDS = {
    "MI": Field.PROVIDER,
    "SD": Field.DATE,
    "SP": Field.PERIOD,
    "M1": Field.PRICE,
    "M2": Field.VOLUME,
}


def table(text: str) -> Table:
    findings: list[Finding] = []
    records: list[Record] = [
        (line, [values[name] for name in _FIELDS])
        for line, values in messages(text, "MID", _FIELDS.keys(), findings)
    ]
    if not records and not findings:
        raise Refused.because(
            "no_rows", "The TIBCO archive has no BMRA.SYSTEM.MID message. Check the file."
        )
    columns = {field: index for index, field in enumerate(_FIELDS.values())}
    return Table(list(_FIELDS), columns, records, findings)
