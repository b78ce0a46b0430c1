"""Work out effective values: what each provider's data counts for once thresholds are applied."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypedDict

from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed
from midp.submissions.standing import Standing, standing_in
from settlement import calendar
from settlement.decimals import price_text, system_price_text, volume_text
from settlement.market_index import EffectiveValue, MarketIndex, effective_value, market_price

Thresholds = Mapping[str, Mapping[int, Decimal]]  # By nominated provider, then by period.

DEADLINE_CLAUSES = {Feed.PERIOD: "T1.5A.2(a)", Feed.DAILY: "T1.5A.2(b)"}

# Sentences for warnings and notices, on what late data counts for.
LATE_EFFECTS = {
    Feed.PERIOD: "The period's indicative prices are worked out again with it (V2.6.5).",
    Feed.DAILY: "It counts from the next Settlement Run (T1.5A.4(b)).",
}
NO_EFFECT = "The provider is no longer nominated for the day, so it sets no price."
_CHUNK = timedelta(days=31)


class ContributionJson(TypedDict):
    provider: str
    price: str
    volume: str
    status: str
    clause: str | None
    threshold: str


class EffectivePeriodJson(TypedDict):
    settlement_period: int
    market_price: str | None
    providers: list[ContributionJson]


class Contribution(NamedTuple):
    """One provider's value for one period, and what it counts for in the market price."""

    provider: str
    submitted: MarketIndex | None  # The value that stands, sent or imported.
    threshold: Decimal
    effective: EffectiveValue
    submission_id: int | None

    def as_json(self) -> ContributionJson:
        return {
            "provider": self.provider,
            "price": price_text(self.effective.price),
            "volume": volume_text(self.effective.volume),
            "status": self.effective.status.value,
            "clause": self.effective.clause,
            "threshold": volume_text(self.threshold),
        }


@dataclass(frozen=True, slots=True)
class EffectivePeriod:
    """One Settlement Period, with the contribution of each nominated provider."""

    settlement_date: date
    settlement_period: int
    providers: list[Contribution]

    @property
    def market_price(self) -> Fraction | None:
        """The volume-weighted price of the effective values, or None if they have no volume."""
        return market_price(provider.effective for provider in self.providers)

    def as_json(self) -> EffectivePeriodJson:
        price = self.market_price
        return {
            "settlement_period": self.settlement_period,
            "market_price": None if price is None else system_price_text(price),
            "providers": [provider.as_json() for provider in self.providers],
        }


def deadline(feed: Feed, day: date, period: int, terms: Terms) -> datetime:
    """Return the first instant at which a period's data is late on a feed (T1.5A.2)."""
    if feed == Feed.PERIOD:
        return calendar.period_end(day, period)
    return terms.daily_report_deadline(day)


def thresholds_on(day: date, terms: Terms) -> Thresholds:
    """Return the Individual Liquidity Thresholds of each provider that is nominated for a day."""
    return {provider: terms.thresholds(provider, day) for provider in terms.nominated_on(day)}


def effective_periods(
    day: date, thresholds: Thresholds, standing: Standing, due: Callable[[int], bool]
) -> list[EffectivePeriod]:
    """Return each period of a day, with the effective value of each provider in `thresholds`.

    Only nominated providers count (T1.5A.10). `due` says whether a period's deadline has passed, so
    that having no value means zero.
    """
    held = [(provider, standing[provider, day]) for provider in sorted(thresholds)]
    periods = []
    for period in calendar.periods(day):
        contributions = []
        for provider, standing_day in held:
            submitted, threshold = standing_day.values.get(period), thresholds[provider][period]
            value = effective_value(submitted, threshold, due=submitted is None and due(period))
            source = standing_day.submission_ids.get(period)
            contributions.append(Contribution(provider, submitted, threshold, value, source))
        periods.append(EffectivePeriod(day, period, contributions))
    return periods


def effective_between(
    first: date,
    last: date,
    *,
    terms: Terms,
    now: datetime,
    feed: Feed = Feed.DAILY,
    thresholds: Callable[[date], Thresholds] | None = None,
    as_of: datetime | None = None,
) -> Iterator[EffectivePeriod]:
    """Yield every period of these days with its effective values, reading a month at a time.

    `thresholds` stands in for the governing statement's. `as_of` leaves out what came later.
    """
    while first <= last:
        end = min(last, first + _CHUNK)
        standing = standing_in(DayReport.between(first, end, feed, as_of))
        for day in calendar.days(first, end):

            def due(period: int, day: date = day) -> bool:
                return now >= deadline(feed, day, period, terms)

            chosen = thresholds(day) if thresholds else thresholds_on(day, terms)
            yield from effective_periods(day, chosen, standing, due)
        first = end + calendar.DAY


def effective_as_of(
    first: date, last: date, feed: Feed, now: datetime, as_of: datetime | None
) -> Iterator[EffectivePeriod]:
    """Yield these days' periods as the portal gives them now, or as it would have at `as_of`."""
    terms, at = Terms.load(as_of), min(now, as_of or now)
    return effective_between(first, last, terms=terms, now=at, feed=feed, as_of=as_of)
