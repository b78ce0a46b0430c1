"""The values that stand: for each period, the one in the latest version that holds it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from operator import itemgetter

from django.db.models import QuerySet

from midp.submissions.models import DayReport, ReportedValue
from settlement.market_index import MarketIndex


@dataclass
class StandingDay:
    """All that one provider has said about one day, on one feed."""

    version: int = 0
    values: dict[int, MarketIndex] = field(default_factory=dict)
    submission_ids: dict[int, int] = field(default_factory=dict)
    on_time: set[int] = field(default_factory=set)


Standing = defaultdict[tuple[str, date], StandingDay]


def standing_in(reports: QuerySet[DayReport]) -> Standing:
    """Fold these versions together, by provider and day. One query, so one consistent view."""
    rows = ReportedValue.objects.filter(report__in=reports.order_by()).values_list(
        "report__version",
        "report__provider_id",
        "report__settlement_date",
        "report__submission_id",
        "report__late",
        "settlement_period",
        "price",
        "volume",
    )
    standing: Standing = defaultdict(StandingDay)
    for version, provider, day, submission_id, late, period, price, volume in sorted(
        rows, key=itemgetter(0)
    ):
        held = standing[provider, day]
        held.version = version
        held.values[period] = MarketIndex(price, volume)
        held.submission_ids[period] = submission_id
        if not late:
            held.on_time.add(period)
    return standing
