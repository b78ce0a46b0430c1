"""Write a long report's values ahead of its receipt, so that it holds the ledger only briefly.

A draft is a day's version with no receipt. No reader sees it, so it can be written a few days at a
time. The receipt's transaction then claims them all, and the report is still stored whole.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime, timedelta

from django.db import Error, connection, transaction
from django.db.models import QuerySet

from midp.common.ledger import locked
from midp.submissions.intake.changes import DayChange, insert_values
from midp.submissions.models import DayReport, Feed, ReportedValue, StoredFile

BATCH = 200  # Days.
ABANDONED_AFTER = timedelta(days=1)
# SQLite has no queue of writers, so one that waits gets in only between two batches.
PAUSE_SECONDS = 0.04


@contextmanager
def drafted(
    content: bytes, provider: str, feed: Feed, changes: Sequence[DayChange], now: datetime
) -> Iterator[dict[date, int]]:
    """Write the file and a draft of each day, and yield the drafts' ids by day.

    Whatever no receipt has claimed is removed afterwards.
    """
    _remove(DayReport.drafts.filter(drafted_at__lt=now - ABANDONED_AFTER))
    ids: dict[date, int] = {}
    file_id = StoredFile.keep(content) if changes else ""
    try:
        for start in range(0, len(changes), BATCH):
            ids |= _write(provider, feed, changes[start : start + BATCH], now)
            _let_others_write()
        yield ids
    finally:
        with suppress(Error):  # A later report removes drafts that are left.
            unclaimed = DayReport.drafts.filter(id__in=ids.values())
            if unclaimed.exists():
                _remove(unclaimed)
                with locked():  # A receipt's foreign key protects a file that is in use.
                    StoredFile._base_manager.filter(sha256=file_id).only("sha256").delete()


@transaction.atomic
def _write(
    provider: str, feed: Feed, changes: Sequence[DayChange], now: datetime
) -> dict[date, int]:
    """Write a batch of drafts with their values, and return their ids by day."""
    reports = DayReport.drafts.bulk_create(
        DayReport(
            provider_id=provider,
            feed=feed,
            settlement_date=change.settlement_date,
            late=False,
            drafted_at=now,
        )
        for change in changes
    )
    insert_values(reports, changes)
    return {report.settlement_date: report.pk for report in reports}


def _remove(drafts: QuerySet[DayReport]) -> None:
    """Delete drafts and their values, a batch at a time."""
    while ids := list(drafts.values_list("id", flat=True)[:BATCH]):
        with transaction.atomic():
            # Locked, so that a receipt cannot claim one between the loss of its values and itself.
            held = list(drafts.filter(id__in=ids).select_for_update().values_list("id", flat=True))
            ReportedValue._base_manager.filter(report__in=held).delete()
            DayReport.drafts.filter(id__in=held).delete()
        _let_others_write()


def _let_others_write() -> None:
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        time.sleep(PAUSE_SECONDS)
