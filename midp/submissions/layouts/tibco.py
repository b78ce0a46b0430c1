"""Market Index Data in a TIBCO archive."""

from midp.common.findings import Finding, Refused
from midp.reading.formats.tibco import count_messages, messages
from midp.reading.records import Part
from midp.reading.tables import Record
from midp.reading.tally import Skip

_NAMES = ["MI", "SD", "SP", "M1", "M2"]


def table(text: str) -> Part:
    findings: list[Finding] = []
    records: list[Record] = [
        (line, [values[name] for name in _NAMES])
        for line, values in messages(text, "MID", set(_NAMES), findings)
    ]
    if not records and not findings:
        raise Refused.because(
            "no_rows", "The TIBCO archive has no BMRA.SYSTEM.MID message. Check the file."
        )
    part = Part.of([(None, _NAMES), *records], findings)
    part.tally.skip_unread(count_messages(text) - len(records) - len(findings), Skip.OTHER_SUBJECT)
    return part
