"""Whose value stands. For each period, the provider's last to arrive; else the last import."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from operator import itemgetter

from django.db.models import QuerySet

from midp.submissions.models import Channel, DayReport, ReportedValue
from settlement.market_index import MarketIndex


@dataclass
class StandingDay:
    """All that is held of one provider's day, on one feed. `own` is what it sent itself."""

    version: int = 0
    values: dict[int, MarketIndex] = field(default_factory=dict)
    submission_ids: dict[int, int] = field(default_factory=dict)
    own: set[int] = field(default_factory=set)


Standing = defaultdict[tuple[str, date], StandingDay]


def standing_in(reports: QuerySet[DayReport], *, by_origin: bool = True) -> Standing:
    """Fold these versions together, by provider and day. One query, so one consistent view.

    Without `by_origin` the latest version stands whoever sent it, as in the first runs.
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
