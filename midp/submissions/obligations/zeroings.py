"""Record the values that a threshold made zero (T4.4.4B(a)), and retract those that now count.

The sweep's steps here move marks on the Watch. Their caller holds the ledger and saves the Watch.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple, cast

from django.db.models import QuerySet

from midp.audit import trail
from midp.audit.models import Event
from midp.common.dates import name_days
from midp.statements.governing import Terms
from midp.submissions.models import (
    Channel,
    DayReport,
    Feed,
    ReportedValue,
    RetractedZeroing,
    Watch,
    Zeroing,
)
from midp.submissions.obligations import data_notices
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.market_index import MarketIndex, Status, effective_value

BATCH = 100  # Versions of a day.


class _Identity(NamedTuple):
    """The fields of a Zeroing that tell it from any other. Each is recorded only once."""

    provider_id: str
    feed: str
    settlement_date: date
    settlement_period: int
    price: Decimal
    volume: Decimal
    threshold: Decimal


def examine_new(watch: Watch, terms: Terms, now: datetime) -> bool:
    """Record the zeroings in the next batch of new reports, and return whether there may be more.

    Reports are stored under the ledger, so only a draft can join the record later with a lower id.
    Claiming a draft moves the mark back.
    """
    unseen = DayReport.objects.filter(id__gt=watch.examined_report)
    latest = unseen.order_by("-id").values_list("id", flat=True).first()
    if latest is None:
        return False
    ids = list(_sent_by_providers(unseen).order_by("id").values_list("id", flat=True)[:BATCH])
    zeroed_before = _days_with_zeroings(ids)
    _record_zeroings(_values(ids), terms, now)
    for day in zeroed_before:  # A value that comes back may meet a threshold that has since fallen.
        _retract(day, _standing_on(day), terms, now)
    watch.examined_report = ids[-1] if len(ids) == BATCH else latest
    return watch.examined_report < latest


def reexamine(watch: Watch, terms: Terms, now: datetime) -> bool:
    """Record and retract zeroings on the next day whose thresholds may have changed.

    Return whether there was such a day.
    """
    if watch.reexamine_date is None:
        return False
    later = _sent_by_providers(DayReport.objects.filter(settlement_date__gte=watch.reexamine_date))
    day = later.order_by("settlement_date").values_list("settlement_date", flat=True).first()
    if day is None:
        watch.reexamine_date = None
        return False
    standing = _standing_on(day)
    _record_zeroings([standing[key] for key in sorted(standing)], terms, now)
    _retract(day, standing, terms, now)
    watch.reexamine_date = day + calendar.DAY
    return True


def _standing_on(day: date) -> dict[tuple[str, str, int], ReportedValue]:
    """Return what providers themselves last sent for a day, by provider, feed and period."""
    reports = _sent_by_providers(DayReport.objects.filter(settlement_date=day))
    return {
        (value.report.provider_id, value.report.feed, value.settlement_period): value
        for value in _values(reports.values_list("id", flat=True))
        if value.settlement_period not in (value.report.overtaken or ())
    }


def _days_with_zeroings(report_ids: list[int]) -> list[date]:
    """Return the days of these reports that have a zeroing which has not been retracted."""
    days = DayReport.objects.filter(id__in=report_ids).values("settlement_date")
    zeroings = Zeroing.objects.filter(settlement_date__in=days, retraction=None)
    return sorted(set(zeroings.values_list("settlement_date", flat=True)))


def _retract(
    day: date, standing: dict[tuple[str, str, int], ReportedValue], terms: Terms, now: datetime
) -> None:
    """Retract a day's zeroings in periods that now count only because their threshold has fallen.

    The value that stands need not be the one that was zeroed, as it may have been corrected since.
    """
    counting: defaultdict[tuple[str, str], list[Zeroing]] = defaultdict(list)
    for each in Zeroing.objects.filter(settlement_date=day, retraction=None):
        value = standing[each.provider_id, each.feed, each.settlement_period]
        threshold = terms.thresholds(each.provider_id, day).get(each.settlement_period)
        if value.volume and threshold is not None and threshold <= value.volume < each.threshold:
            counting[each.provider_id, each.feed].append(each)
    for zeroings in counting.values():
        RetractedZeroing.objects.bulk_create(RetractedZeroing(zeroing=each) for each in zeroings)
        data_notices.notify_of_retracted_zeroings(zeroings, now)


def still_standing(zeroings: Collection[Zeroing], terms: Terms) -> set[Zeroing]:
    """Return the zeroings whose value and threshold are still the ones that count."""
    days = {zeroing.settlement_date for zeroing in zeroings}
    held = {
        feed: standing_in(DayReport.objects.filter(feed=feed, settlement_date__in=days))
        for feed in {zeroing.feed for zeroing in zeroings}
    }

    def stands(zeroing: Zeroing) -> bool:
        provider, day = zeroing.provider_id, zeroing.settlement_date
        value = held[zeroing.feed][provider, day].values.get(zeroing.settlement_period)
        if value != (zeroing.price, zeroing.volume):
            return False
        return terms.thresholds(provider, day).get(zeroing.settlement_period) == zeroing.threshold

    return set(filter(stands, zeroings))


def _sent_by_providers(reports: QuerySet[DayReport]) -> QuerySet[DayReport]:
    return reports.exclude(submission__channel=Channel.IMPORT)


def _values(report_ids: Iterable[int]) -> QuerySet[ReportedValue]:
    """Return the values of these reports, in the order of their receipts."""
    values = ReportedValue.objects.filter(report__in=list(report_ids))
    return values.select_related("report").order_by(
        "report__submission_id", "report_id", "settlement_period"
    )


def _record_zeroings(values: Iterable[ReportedValue], terms: Terms, now: datetime) -> None:
    """Store a Zeroing for each value below its threshold that has none, and write the notices."""
    zeroings: dict[_Identity, Zeroing] = {}
    for (provider, feed, day), held in groupby(
        values, lambda v: (v.report.provider_id, v.report.feed, v.report.settlement_date)
    ):
        thin = _below_threshold(held, terms.thresholds(provider, day), now)
        if not thin:
            continue
        recorded = Zeroing.objects.filter(provider=provider, feed=feed, settlement_date=day)
        known = zeroings.keys() | set(recorded.values_list(*_Identity._fields))
        new = {identity: zeroing for identity, zeroing in thin.items() if identity not in known}
        zeroings |= new
        if to_notify := [*_zeroed_again(recorded, thin), *new.values()]:
            latest = list({z.settlement_period: z for z in to_notify}.values())
            stands = standing_in(DayReport.between(day, day, Feed(feed)))[provider, day].values
            replaced = [z for z in latest if stands[z.settlement_period] != (z.price, z.volume)]
            retraction_id = _undo_retractions(recorded, latest)
            data_notices.notify_of_zeroings(latest, replaced, now, retraction_id)
    rows = list(zeroings.values())
    days = name_days(zeroing.settlement_date for zeroing in rows)
    trail.add_batch(Event.DEADLINE, f"Values zeroed on {days}: {len(rows)}.", rows, now=now)


def _below_threshold(
    values: Iterable[ReportedValue], thresholds: Mapping[int, Decimal], now: datetime
) -> dict[_Identity, Zeroing]:
    """Return an unsaved Zeroing for each of one day's values that its threshold makes zero."""
    if not thresholds:  # The provider is not nominated.
        return {}
    thin = {}
    for value in values:
        threshold = thresholds[value.settlement_period]
        effective = effective_value(MarketIndex(value.price, value.volume), threshold)
        if effective.status is Status.BELOW_THRESHOLD:
            zeroing = Zeroing(
                submission_id=cast(int, value.report.submission_id),  # Only a draft has none.
                provider_id=value.report.provider_id,
                feed=value.report.feed,
                settlement_date=value.report.settlement_date,
                settlement_period=value.settlement_period,
                price=value.price,
                volume=value.volume,
                threshold=threshold,
                clause=str(effective.clause),
                recorded_at=now,
            )
            thin[_identity(zeroing)] = zeroing
    return thin


def _identity(zeroing: Zeroing) -> _Identity:
    return _Identity(*(getattr(zeroing, name) for name in _Identity._fields))


def _zeroed_again(recorded: QuerySet[Zeroing], thin: Collection[_Identity]) -> list[Zeroing]:
    """Return the recorded zeroings that apply once more, in a period that has a retraction."""
    retracted_periods = recorded.filter(retraction__isnull=False).values("settlement_period")
    earlier = recorded.filter(settlement_period__in=retracted_periods)
    return [z for z in earlier if _identity(z) in thin]


def _undo_retractions(recorded: QuerySet[Zeroing], zeroed: list[Zeroing]) -> int | None:
    """Delete the retractions of these periods, and return the id of the last, if there was one."""
    of_periods = recorded.filter(settlement_period__in=[z.settlement_period for z in zeroed])
    ids = list(RetractedZeroing.objects.filter(zeroing__in=of_periods).values_list("id", flat=True))
    RetractedZeroing.objects.filter(id__in=ids).delete()
    return max(ids, default=None)
