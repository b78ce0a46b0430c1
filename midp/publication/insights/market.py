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
    """What was submitted for periods that begin in this range. No `providers` means all."""
    terms = Terms.load()
    for first, last in _windows(calendar.settlement_day(start), calendar.settlement_day(end)):
        feeds = (effective_between(first, last, terms=terms, now=now, feed=feed) for feed in Feed)
        for period, live in reversed(list(zip(*feeds, strict=True))):
            day, number = period.settlement_date, period.settlement_period
            begins = calendar.period_start(day, number)
            if not start <= begins <= end:
                continue
            time, settlement_date = utc_text(begins), day.isoformat()
            for reported, sent in zip(period.providers, live.providers, strict=True):
                each = reported if reported.submitted else sent
                if each.submitted is not None and (not providers or each.provider in providers):
                    price = rounded(each.effective.price, PRICE_PLACES)
                    volume = rounded(each.effective.volume, VOLUME_PLACES)
                    yield time, each.provider, settlement_date, number, price, volume


def _windows(first: date, last: date) -> Iterator[tuple[date, date]]:
    """Short ranges of days, latest first, that step over the years in which nothing is held."""
    held = DayReport.objects.filter(feed__in=Feed.values, settlement_date__range=(first, last))
    earliest = held.aggregate(day=Min("settlement_date"))["day"]
    while earliest and earliest <= last:
        last = held.filter(settlement_date__lte=last).aggregate(day=Max("settlement_date"))["day"]
        yield max(earliest, last - _WINDOW + calendar.DAY), last
        last -= _WINDOW
