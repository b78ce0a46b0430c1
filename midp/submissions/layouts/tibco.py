"""Market Index Data in a TIBCO archive."""

from midp.common.findings import Finding, Refused
from midp.reading.budget import Budget
from midp.reading.formats import tibco
from midp.reading.records import Part
from midp.reading.tally import Skip

# A message's fields: provider, Settlement Date, Settlement Period, price and volume.
_NAMES = ["MI", "SD", "SP", "M1", "M2"]


def table(content: bytes, budget: Budget) -> Part:
    """Return an archive's BMRA.SYSTEM.MID messages as a table. Raises Refused if it has none.

    Messages on other subjects are counted as skipped.
    """
    findings: list[Finding] = []
    records = list(tibco.records(content, "MID", _NAMES, set(_NAMES), findings, budget))
    if not records and not findings:
        raise Refused.because(
            "no_rows", "The TIBCO archive has no BMRA.SYSTEM.MID message. Check the file."
        )
    part = Part.of([(None, _NAMES), *records], findings)
    others = tibco.count_messages(content) - len(records) - len(findings)
    part.tally.skip_unread(others, Skip.OTHER_SUBJECT)
    return part
