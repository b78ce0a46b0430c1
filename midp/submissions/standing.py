"""Decide whose value stands in each period: the provider's last to arrive, or the last import."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from operator import itemgetter

from django.db.models import QuerySet

from midp.submissions.models import Channel, DayReport, ReportedValue
from settlement.market_index import MarketIndex


@dataclass
class StandingDay:
    """The values that stand for one provider's day on one feed, by period."""

    version: int = 0  # The day's latest, or 0.
    values: dict[int, MarketIndex] = field(default_factory=dict)
    submission_ids: dict[int, int] = field(default_factory=dict)  # Each period's receipt.
    own: set[int] = field(default_factory=set)  # The periods that the provider sent itself.


# By provider and day. Looking up a day with no data gives an empty StandingDay.
Standing = defaultdict[tuple[str, date], StandingDay]


def standing_in(reports: QuerySet[DayReport], *, by_origin: bool = True) -> Standing:
    """Return the values that stand among these versions, by provider and day.

    It makes one query, so the result is consistent. Without `by_origin` an import can replace what
    a provider sent, which is how the earliest runs were worked out.
    """
    rows = ReportedValue.objects.filter(report__in=reports.order_by()).values_list(
        "report__version",
        "report__provider_id",
        "report__settlement_date",
        "report__submission_id",
        "report__submission__channel",
        "report__overtaken",
        "settlement_period",
        "price",
        "volume",
    )
    standing: Standing = defaultdict(StandingDay)
    imported = Channel.IMPORT.value
    for row in sorted(rows, key=itemgetter(0)):
        version, provider, day, submission_id, channel, overtaken, period, price, volume = row
        held = standing[provider, day]
        held.version = version
        if overtaken and period in overtaken:
            continue
        if channel != imported:
            held.own.add(period)
        elif by_origin and period in held.own:
            continue
        held.values[period] = MarketIndex(price, volume)
        held.submission_ids[period] = submission_id
    return standing
