"""The report of where a provider's daily report differs from what it sent the BMRA."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from midp.common.output.charts import bar_chart
from midp.common.output.quantities import MWH, PER_MWH, system_price
from midp.common.output.tables import Table, TableRow, Tag
from midp.oversight.report import Report, by_provider, headings
from midp.statements.governing import Terms
from midp.submissions.effective import Contribution, EffectivePeriod, effective_between
from midp.submissions.models import Feed
from midp.submissions.output.day_tables import price_and_volume
from settlement.market_index import market_price

KINDS = ("differs", "not_sent_to_bmra", "not_in_report")
NOTES = [
    "Only days for which a provider has data on both feeds are compared. Settlement uses the "
    "daily report.",
    "The effect is the market price from the daily reports, less what it would be with this one "
    "value as the BMRA has it.",
]
_DAY_AND_PROVIDER = {"settlement_date": "Settlement Day", "provider": "Provider"}


class _BothFeeds(NamedTuple):
    """One Settlement Period, from the daily reports and as it was sent to the BMRA."""

    daily: EffectivePeriod
    live: EffectivePeriod


def reconciliation(first: date, last: date, provider: str | None, *, now: datetime) -> Report:
    """Compare the two feeds from `first` to `last`, for one provider or for all if None."""
    terms = Terms.load()
    daily = effective_between(first, last, terms=terms, now=now, feed=Feed.DAILY)
    live = effective_between(first, last, terms=terms, now=now, feed=Feed.PERIOD)
    pairs = map(_BothFeeds._make, zip(daily, live, strict=True))
    days: list[TableRow] = []
    differences: list[TableRow] = []
    for day, group in groupby(pairs, lambda pair: pair.daily.settlement_date):
        periods = list(group)
        for index, name in enumerate(terms.nominated_on(day)):
            if provider in (None, name) and _has_both_feeds(periods, index):
                found = list(_differences(periods, index))
                counts = Counter(row["kind"].value for row in found)
                differences += found
                days.append(
                    {"settlement_date": day, "provider": name, "periods": len(found)}
                    | {kind: counts[kind] for kind in KINDS}
                )
    day_columns = _DAY_AND_PROVIDER | headings(
        "differs", "not_in_report", not_sent_to_bmra="Not sent to the BMRA"
    )
    tables = {
        "differences": _differences_table(differences, any_compared=bool(days)),
        "days": Table("Days compared", day_columns, days),
    }
    chart = bar_chart(
        "Periods that disagree", *by_provider(days, "settlement_date", "periods"), unit="a day"
    )
    return Report(tables, [chart], NOTES)


def _differences_table(rows: list[TableRow], *, any_compared: bool) -> Table:
    columns = _DAY_AND_PROVIDER | headings(
        settlement_period="Period",
        kind="Kind",
        daily_price="Report price",
        daily_volume="Report volume",
        bmra_price="BMRA price",
        bmra_volume="BMRA volume",
        market_price="Market price",
        market_price_with_bmra="With the BMRA's",
        effect="Effect (£/MWh)",
    )
    units = {
        "daily_price": PER_MWH,
        "daily_volume": MWH,
        "bmra_price": PER_MWH,
        "bmra_volume": MWH,
        "market_price": PER_MWH,
        "market_price_with_bmra": PER_MWH,
    }
    empty = "The two feeds agree." if any_compared else "No day has data on both feeds."
    return Table("Periods that disagree", columns, rows, empty, units=units)


def _has_both_feeds(periods: list[_BothFeeds], index: int) -> bool:
    """Say whether the provider at `index` sent anything for these periods on each feed."""
    has_daily = any(each.daily.providers[index].submitted for each in periods)
    has_live = any(each.live.providers[index].submitted for each in periods)
    return has_daily and has_live


def _differences(periods: list[_BothFeeds], index: int) -> Iterator[TableRow]:
    """Yield a row for each period in which the feeds of the provider at `index` disagree."""
    for daily, live in periods:
        reported, sent = daily.providers[index], live.providers[index]
        if reported.submitted == sent.submitted:
            continue
        if not sent.submitted:
            kind = "not_sent_to_bmra"
        elif not reported.submitted:
            kind = "not_in_report"
        else:
            kind = "differs"
        settled, other = daily.market_price, _price_with(daily, sent)
        yield {
            "settlement_date": daily.settlement_date,
            "settlement_period": daily.settlement_period,
            "provider": reported.provider,
            "kind": Tag(kind, "warning"),
            **price_and_volume("daily_", reported.submitted),
            **price_and_volume("bmra_", sent.submitted),
            "market_price": system_price(settled),
            "market_price_with_bmra": system_price(other),
            "effect": None if settled is None or other is None else system_price(settled - other),
        }


def _price_with(period: EffectivePeriod, other: Contribution) -> Fraction | None:
    """Return the period's market price with one provider's value replaced by `other`."""
    swapped = (other if each.provider == other.provider else each for each in period.providers)
    return market_price(each.effective for each in swapped)
