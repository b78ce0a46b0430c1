"""Track which rows of an imported file were loaded before, so that a reload undoes nothing."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from midp.common.dates import name_days
from midp.common.findings import Finding
from midp.reading.choices import Choices
from midp.submissions.intake.changes import DayChange
from midp.submissions.layouts.interpretation import ReadingJson
from midp.submissions.models import Channel, DayReport, Feed, LoadedRows, Submission
from midp.submissions.standing import standing_in

_SHEET = "sheet "  # Begins a line of a file's list that names a sheet, and not a row.


class Load(NamedTuple):
    """How a file's rows compare with its earlier loads. Each set holds days and periods.

    `repeated` are the rows that were loaded before. `replaced_since` are the periods that the file
    has given before, and in which a value from another file now stands.
    """

    repeated: set[tuple[date, int]]
    replaced_since: set[tuple[date, int]]


def record_load(
    file_id: str, provider: str, feed: Feed, changes: list[DayChange], reading: ReadingJson
) -> Load:
    """Record the rows as read from this file, and compare them with those read from it before.

    A row is no repeat if its sheet has never been loaded, or if what stands came from this same
    sheet. In the second case it can differ only because the sheet was read by another column or
    clock, and that is how a wrong choice is put right. The caller holds the ledger.
    """
    receipts = _receipts_of(file_id, provider, feed)
    lines = {place: line for change in changes for place, line in _rows_as_text(change)}
    sheets = {_SHEET + name for name in reading["sheets"]}
    if kept := LoadedRows.objects.filter(provider=provider, feed=feed, sha256=file_id).first():
        known = set(zlib.decompress(kept.packed).decode().splitlines())
    else:
        known = {lines[place] for place in _stood_after(receipts, provider, feed, changes)}
    listed = known.union(lines.values(), sheets)
    if not kept or listed != known:
        packed = zlib.compress("\n".join(listed).encode(), 1)
        LoadedRows.objects.update_or_create(
            provider_id=provider, feed=feed, sha256=file_id, defaults={"packed": packed}
        )
    replaced_since = _replaced_since(known, changes)
    known_sheets = {line for line in known if line.startswith(_SHEET)}
    if known_sheets and known_sheets.isdisjoint(sheets):
        return Load(set(), replaced_since)
    same_sheet = {receipt.pk for receipt in receipts if _shares_a_sheet(receipt, reading)}
    sources = {change.settlement_date: change.before.submission_ids for change in changes}
    repeated = {
        (day, period)
        for (day, period), line in lines.items()
        if line in known and sources[day].get(period) not in same_sheet
    }
    return Load(repeated, replaced_since)


def warn_of_later_imports(
    provider: str, load: Load, to_store: list[DayChange]
) -> Iterator[Finding]:
    """Warn if rows that are new to a file replace what was imported after its earlier load."""
    replaced = load.replaced_since - load.repeated
    days = {
        change.settlement_date
        for change in to_store
        if any((change.settlement_date, period) in replaced for period in change.altered)
    }
    if days:
        message = (
            f"This replaces values for {provider} on {name_days(days)} that another import gave "
            "after this file was first loaded. If those are right, load their file with --again."
        )
        yield Finding.warning("later_import_replaced", message, provider=provider)


def warn_of_values_left(
    file_id: str, provider: str, feed: Feed, reading: ReadingJson, changes: list[DayChange]
) -> Iterator[Finding]:
    """Warn if an earlier load, by another column or clock, filled periods that this does not."""
    earlier = {
        receipt.pk
        for receipt in _receipts_of(file_id, provider, feed)
        if _shares_a_sheet(receipt, reading) and _was_read_otherwise(receipt, reading)
    }
    if earlier and (days := _days_left_behind(earlier, provider, feed, changes)):
        message = (
            f"Loaded by another column or clock, this file gave {provider} values on "
            f"{name_days(days)} for periods that it does not give now. They still stand. Load "
            "the right values for those periods, with --again if their file was loaded before."
        )
        yield Finding.warning("earlier_reading_stands", message, provider=provider)


def _receipts_of(file_id: str, provider: str, feed: Feed) -> QuerySet[Submission]:
    """Return the receipts of earlier imports of this file."""
    return Submission.objects.filter(
        provider=provider, feed=feed, channel=Channel.IMPORT, file=file_id
    )


def _shares_a_sheet(receipt: Submission, reading: ReadingJson) -> bool:
    """Return whether both readings include the same sheet. A file with none counts as one sheet."""
    earlier = set(receipt.reading["sheets"] if receipt.reading else ())
    return earlier == set(reading["sheets"]) or not earlier.isdisjoint(reading["sheets"])


def _was_read_otherwise(receipt: Submission, reading: ReadingJson) -> bool:
    """Return whether the receipt's file was read by other columns or another clock.

    One column or clock can be chosen in several ways, so what the choices came to must differ too.
    A reading gives only its first sheet's columns, so those are compared only for the same sheets.
    """
    earlier = receipt.reading
    if not earlier or receipt.choices == Choices.from_json(reading["options"]):
        return False
    if (earlier["zone"], earlier["times"]) != (reading["zone"], reading["times"]):
        return True
    return earlier["sheets"] == reading["sheets"] and earlier["columns"] != reading["columns"]


def _days_left_behind(
    receipt_ids: set[int], provider: str, feed: Feed, read: list[DayChange]
) -> set[date]:
    """Return the days on which one of these receipts stands for a period not read this time."""
    periods_read = {change.settlement_date: change.values for change in read}
    days = DayReport.objects.filter(submission__in=receipt_ids).values("settlement_date")
    reports = DayReport.objects.filter(provider=provider, feed=feed, settlement_date__in=days)
    return {
        day
        for (_, day), standing in standing_in(reports).items()
        for period, receipt_id in standing.submission_ids.items()
        if receipt_id in receipt_ids and period not in periods_read.get(day, ())
    }


def _replaced_since(known: set[str], changes: list[DayChange]) -> set[tuple[date, int]]:
    """Return the periods of altered days where `known` has rows, but not the standing value."""
    altered = [change for change in changes if change.altered] if known else []
    covered = {line.rsplit(" ", 2)[0] for line in known} if altered else set()
    return {
        (day, period)
        for change in altered
        for (day, period), line in _rows_as_text(replace(change, values=dict(change.before.values)))
        if f"{day} {period}" in covered and line not in known
    }


def _rows_as_text(change: DayChange) -> Iterator[tuple[tuple[date, int], str]]:
    """Yield each row's day and period, and the row as text, with its figures as they are stored."""
    day, day_text = change.settlement_date, change.settlement_date.isoformat()
    for period, (_, price, volume) in zip(sorted(change.values), change.as_stored, strict=True):
        yield (day, period), f"{day_text} {period} {price} {volume}"


def _stood_after(
    receipts: QuerySet[Submission], provider: str, feed: Feed, changes: list[DayChange]
) -> Iterator[tuple[date, int]]:
    """Yield the day and period of each row that was the imported value after one of the receipts.

    Data formats 1 and 2 kept no list of loaded rows, so this stands in for one.
    """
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
