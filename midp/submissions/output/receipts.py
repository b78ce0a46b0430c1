"""A receipt as JSON, for the API and for evidence bundles."""

from typing import TypedDict

from midp.common.dates import utc_text
from midp.common.findings import FindingJson
from midp.submissions.layouts.interpretation import ReadingJson
from midp.submissions.models import Submission
from midp.submissions.obligations.lateness import Lateness


class VersionJson(TypedDict):
    """The version of one Settlement Day that a submission made."""

    settlement_date: str
    version: int
    late: bool


class ReceiptJson(TypedDict):
    """A receipt, with instants as UTC text."""

    id: int
    provider: str
    feed: str
    channel: str
    file_name: str
    sha256: str
    sent_by: str | None
    received_at: str
    arrived_at: str
    late: bool
    reason: str
    days: list[VersionJson]
    findings: list[FindingJson]
    reading: ReadingJson | None


def receipt_json(receipt: Submission, lateness: Lateness) -> ReceiptJson:
    """Return a receipt as JSON. `lateness` judges it by the deadlines as they now stand."""
    return {
        "id": receipt.pk,
        "provider": receipt.provider_id,
        "feed": receipt.feed,
        "channel": receipt.channel,
        "file_name": receipt.file_name,
        "sha256": receipt.file_id,
        "sent_by": str(receipt.sent_by) if receipt.sent_by else None,
        "received_at": utc_text(receipt.received_at),
        "arrived_at": utc_text(receipt.judged_at),
        "late": lateness.of_receipt(receipt),
        "reason": receipt.reason,
        "days": [
            {
                "settlement_date": str(day.settlement_date),
                "version": day.version,
                "late": lateness.of_version(day),
            }
            for day in receipt.days.all()
        ],
        "findings": [finding.as_json() for finding in lateness.warnings(receipt)],
        "reading": receipt.reading,
    }
