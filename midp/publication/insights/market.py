"""Market Index Data as Insights rows: effective values, newest first.

The BMRA's feed stands in for a period until the daily report has it. Only these routes do so.
"""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta

from django.db.models import Max, Min

from midp.common.dates import utc_text
from midp.publication.insights.formats import Value
from midp.statements.governing import Terms
from midp.submissions.effective import effective_between
from midp.submissions.models import DayReport, Feed
from settlement import calendar
from settlement.decimals import PRICE_PLACES, VOLUME_PLACES, rounded

DATASET = "MID"
FIELDS = ("startTime", "dataProvider", "settlementDate", "settlementPeriod", "price", "volume")

_WINDOW = timedelta(days=14)  # The most that is held in memory, to be reversed.


def market_rows(
    start: datetime, end: datetime, providers: Collection[str], now: datetime
) -> Iterator[tuple[Value, ...]]:
    """Yield a row of `FIELDS` for each submitted value, latest period first.

    The periods are those that begin from `start` to `end`, both included. An empty `providers`
    means all of them.
    """
    terms = Terms.load()
    for first, last in _windows(calendar.settlement_day(start), calendar.settlement_day(end)):
        daily_feed = effective_between(first, last, terms=terms, now=now, feed=Feed.DAILY)
        period_feed = effective_between(first, last, terms=terms, now=now, feed=Feed.PERIOD)
        for period, live in reversed(list(zip(daily_feed, period_feed, strict=True))):
            day, number = period.settlement_date, period.settlement_period
            begins = calendar.period_start(day, number)
            if not start <= begins <= end:
                continue
            time, settlement_date = utc_text(begins), day.isoformat()
            for from_report, from_bmra in zip(period.providers, live.providers, strict=True):
                each = from_report if from_report.submitted else from_bmra
                if each.submitted is not None and (not providers or each.provider in providers):
                    price = rounded(each.effective.price, PRICE_PLACES)
                    volume = rounded(each.effective.volume, VOLUME_PLACES)
                    yield time, each.provider, settlement_date, number, price, volume


def _windows(first: date, last: date) -> Iterator[tuple[date, date]]:
    """Yield short ranges of days, latest first, stepping over stretches that have no data."""
    held = DayReport.objects.filter(feed__in=Feed.values, settlement_date__range=(first, last))
    earliest = held.aggregate(day=Min("settlement_date"))["day"]
    while earliest and earliest <= last:
        last = held.filter(settlement_date__lte=last).aggregate(day=Max("settlement_date"))["day"]
        yield max(earliest, last - _WINDOW + calendar.DAY), last
        last -= _WINDOW
