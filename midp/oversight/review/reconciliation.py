"""Where a provider's daily report differs from what it sent the BMRA."""

from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime
from fractions import Fraction
from itertools import groupby

from midp.common.output.charts import bar_chart
from midp.common.output.quantities import MWH, PER_MWH, system_price
from midp.common.output.tables import Table, TableRow, Tag
from midp.oversight.report import Report, by_provider, headings
from midp.statements.governing import Terms
from midp.submissions.effective import Contribution, EffectivePeriod, effective_between
from midp.submissions.models import Feed
from midp.submissions.output.day_tables import amounts
from settlement.market_index import market_price

KINDS = ("differs", "not_sent_to_bmra", "not_in_report")
NOTES = [
    "Only days for which a provider has data on both feeds are compared. Settlement uses the "
    "daily report.",
    "The effect is the market price from the daily reports, less what it would be with this one "
    "value as the BMRA has it.",
]


def reconciliation(first: date, last: date, provider: str | None, *, now: datetime) -> Report:
    terms = Terms.load()
    feeds = (effective_between(first, last, terms=terms, now=now, feed=feed) for feed in Feed)
    days: list[TableRow] = []
    differences: list[TableRow] = []
    for day, group in groupby(zip(*feeds, strict=True), lambda pair: pair[0].settlement_date):
        periods = list(group)
        for index, name in enumerate(terms.nominated_on(day)):
            both = all(
                any(p.providers[index].submitted for p in feed)
                for feed in zip(*periods, strict=True)
            )
            if both and provider in (None, name):
                found = list(_differences(periods, index))
                counts = Counter(row["kind"].value for row in found)
                differences += found
                days.append(
                    {"settlement_date": day, "provider": name, "periods": len(found)}
                    | {kind: counts[kind] for kind in KINDS}
                )
    place = {"settlement_date": "Settlement Day", "provider": "Provider"}
    tables = {
        "differences": Table(
            "Periods that disagree",
            place
            | headings(
                settlement_period="Period",
                kind="Kind",
                daily_price="Report price",
                daily_volume="Report volume",
                bmra_price="BMRA price",
                bmra_volume="BMRA volume",
                market_price="Market price",
                market_price_with_bmra="With the BMRA's",
                effect="Effect (£/MWh)",
            ),
            differences,
            "The two feeds agree." if days else "No day has data on both feeds.",
            units={
                "daily_price": PER_MWH,
                "daily_volume": MWH,
                "bmra_price": PER_MWH,
                "bmra_volume": MWH,
                "market_price": PER_MWH,
                "market_price_with_bmra": PER_MWH,
            },
        ),
        "days": Table(
            "Days compared",
            place | headings("differs", "not_in_report", not_sent_to_bmra="Not sent to the BMRA"),
            days,
        ),
    }
    chart = bar_chart(
        "Periods that disagree", *by_provider(days, "settlement_date", "periods"), unit="a day"
    )
    return Report(tables, [chart], NOTES)


def _differences(periods: list[tuple[EffectivePeriod, ...]], index: int) -> Iterator[TableRow]:
    for daily, live in periods:
        reported, sent = daily.providers[index], live.providers[index]
        if reported.submitted == sent.submitted:
            continue
        kind = KINDS[1] if not sent.submitted else KINDS[2] if not reported.submitted else KINDS[0]
        settled, other = daily.market_price, _price_with(daily, sent)
        yield {
            "settlement_date": daily.settlement_date,
            "settlement_period": daily.settlement_period,
            "provider": reported.provider,
            "kind": Tag(kind, "warning"),
            **amounts("daily_", reported.submitted),
            **amounts("bmra_", sent.submitted),
            "market_price": system_price(settled),
            "market_price_with_bmra": system_price(other),
            "effect": None if settled is None or other is None else system_price(settled - other),
        }


def _price_with(period: EffectivePeriod, other: Contribution) -> Fraction | None:
    swapped = (other if each.provider == other.provider else each for each in period.providers)
    return market_price(each.effective for each in swapped)
