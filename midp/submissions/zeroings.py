"""Recording the values that a threshold made zero (T4.4.4B(a)).

Each step moves a mark on the Watch. The caller holds the ledger and saves the Watch.
"""

from collections.abc import Iterable
from datetime import date, datetime
from itertools import groupby

from django.db.models import QuerySet

from midp.statements.governing import Terms
from midp.statements.models import Statement
from midp.submissions import announce
from midp.submissions.models import Channel, DayReport, ReportedValue, Watch, Zeroing
from settlement import calendar
from settlement.market_index import MarketIndex, Status, effective_value

BATCH = 100  # Versions of a day.


def examine_new(watch: Watch, terms: Terms, now: datetime) -> bool:
    """Examine a batch of what has come since the mark, and say whether there may be more.

    Reports are stored under the ledger, so none can commit later with a lower id.
    """
    unseen = DayReport.objects.filter(id__gt=watch.examined_report)
    latest = unseen.order_by("-id").values_list("id", flat=True).first()
    if latest is None:
        return False
    ids = list(_submitted(unseen).order_by("id").values_list("id", flat=True)[:BATCH])
    _record(_values(ids), terms, now)
    watch.examined_report = ids[-1] if len(ids) == BATCH else latest
    return watch.examined_report < latest


def reexamine(watch: Watch, terms: Terms, now: datetime) -> bool:
    """Examine what stands on the next day that a backdated statement has come to govern."""
    approved = Statement.objects.filter(approval_order__gt=watch.examined_approval)
    for order, effective_date in approved.values_list("approval_order", "effective_date"):
        if order and effective_date:
            watch.examined_approval = max(watch.examined_approval, order)
            if watch.examined_report:
                watch.reexamine_date = min(effective_date, watch.reexamine_date or date.max)
    if watch.reexamine_date is None:
        return False
    later = _submitted(DayReport.objects.filter(settlement_date__gte=watch.reexamine_date))
    day = later.order_by("settlement_date").values_list("settlement_date", flat=True).first()
    if day is None:
        watch.reexamine_date = None
        return False
    standing = {
        (value.report.provider_id, value.report.feed, value.settlement_period): value
        for value in _values(later.filter(settlement_date=day).values_list("id", flat=True))
    }
    _record([standing[key] for key in sorted(standing)], terms, now)
    watch.reexamine_date = day + calendar.DAY
    return True


def _submitted(reports: QuerySet[DayReport]) -> QuerySet[DayReport]:
    return reports.exclude(submission__channel=Channel.IMPORT)


def _values(report_ids: Iterable[int]) -> QuerySet[ReportedValue]:
    values = ReportedValue.objects.filter(report__in=list(report_ids))
    return values.select_related("report").order_by("report_id", "settlement_period")


def _record(values: Iterable[ReportedValue], terms: Terms, now: datetime) -> None:
    zeroings: list[Zeroing] = []
    for (provider, feed, day), held in groupby(
        values, lambda v: (v.report.provider_id, v.report.feed, v.report.settlement_date)
    ):
        thresholds, thin = terms.thresholds(provider, day), {}
        for value in held if thresholds else ():
            period = value.settlement_period
            effective = effective_value(MarketIndex(value.price, value.volume), thresholds[period])
            if effective.status is Status.BELOW_THRESHOLD:
                thin[period] = Zeroing(
                    submission_id=value.report.submission_id,
                    provider_id=provider,
                    feed=feed,
                    settlement_date=day,
                    settlement_period=period,
                    price=value.price,
                    volume=value.volume,
                    threshold=thresholds[period],
                    clause=str(effective.clause),
                    recorded_at=now,
                )
                zeroings.append(thin[period])
        if thin:
            announce.zeroed(list(thin.values()))
    Zeroing.objects.bulk_create(zeroings, ignore_conflicts=True)
