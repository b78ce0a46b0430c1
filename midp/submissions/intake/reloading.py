"""Which rows of an imported file were loaded before, so that loading it again undoes nothing."""

import zlib
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet

from midp.reading.choices import Choices
from midp.submissions.intake.changes import DayChange
from midp.submissions.models import Channel, DayReport, Feed, LoadedRows, Submission
from midp.submissions.standing import standing_in


def note_load(
    file_id: str, provider: str, feed: Feed, changes: list[DayChange], choices: Choices
) -> set[tuple[date, int]]:
    """Record the rows as read from this file, and return the days and periods of those that repeat.

    A row is no repeat if what stands is this same file, read with other choices of column or clock:
    that is how a wrong choice is put right. The caller holds the ledger.
    """
    source: dict[str, Any] = {"provider_id": provider, "feed": feed}
    receipts = Submission.objects.filter(**source, channel=Channel.IMPORT, file=file_id)
    lines = {place: line for change in changes for place, line in _lines(change)}
    if kept := LoadedRows.objects.filter(**source, sha256=file_id).first():
        known = set(zlib.decompress(kept.packed).decode().splitlines())
    else:
        known = {lines[place] for place in _stood_after(receipts, provider, feed, changes)}
    if not (kept and known.issuperset(lines.values())):
        packed = zlib.compress("\n".join(known.union(lines.values())).encode(), 1)
        LoadedRows.objects.update_or_create(**source, sha256=file_id, defaults={"packed": packed})
    read_otherwise = {receipt.pk for receipt in receipts if receipt.choices != choices}
    sources = {change.settlement_date: change.before.submission_ids for change in changes}
    return {
        (day, period)
        for (day, period), line in lines.items()
        if line in known and sources[day].get(period) not in read_otherwise
    }


def _lines(change: DayChange) -> Iterator[tuple[tuple[date, int], str]]:
    """Each row's day and period, and the row as text, with its figures as they are stored."""
    day, day_text = change.settlement_date, change.settlement_date.isoformat()
    for period, (_, price, volume) in zip(sorted(change.values), change.as_stored, strict=True):
        yield (day, period), f"{day_text} {period} {price} {volume}"


def _stood_after(
    receipts: QuerySet[Submission], provider: str, feed: Feed, changes: list[DayChange]
) -> Iterator[tuple[date, int]]:
    """Formats 1 and 2 kept no list, so a row counts as loaded if it stood after a receipt."""
    days = changes[0].settlement_date, changes[-1].settlement_date
    imports = DayReport.between(*days, feed).filter(
        provider=provider, submission__channel=Channel.IMPORT
    )
    for receipt in receipts:
        then = standing_in(imports.filter(submission__lte=receipt.pk))
        for change in changes:
            held = then[provider, change.settlement_date].values
            for period, value in change.values.items():
                if held.get(period) == value:
                    yield change.settlement_date, period
