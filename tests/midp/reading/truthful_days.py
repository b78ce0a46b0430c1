"""Random days of Market Index Data. Their periods are worked out here, with zoneinfo alone."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

LONDON, PARIS, UNIVERSAL = ZoneInfo("Europe/London"), ZoneInfo("Europe/Paris"), ZoneInfo("UTC")
HALF_HOUR, DAY = timedelta(minutes=30), timedelta(days=1)
PROVIDERS = ["APXMIDP", "N2EXMIDP"]


class Fact(NamedTuple):
    provider: str
    start: datetime  # In UTC.
    price: Decimal
    volume: Decimal

    @property
    def day(self):
        return self.start.astimezone(LONDON).date()

    @property
    def period(self):
        return (self.start - midnight(self.day, LONDON)) // HALF_HOUR + 1

    def as_row(self):
        return self.provider, self.day, self.period, self.price, self.volume


def midnight(day, zone):
    return datetime.combine(day, time.min, zone).astimezone(UTC)


def kind_of_day(day):
    periods = (midnight(day + DAY, LONDON) - midnight(day, LONDON)) // HALF_HOUR
    return {46: "short day", 48: "ordinary day", 50: "long day"}[periods]


def are_whole_days(starts):
    """Whether half hours begin and end where Settlement Days do."""
    edges = min(starts), max(starts) + HALF_HOUR
    return all(edge.astimezone(LONDON).time() == time.min for edge in edges)


def random_facts(random, zone):
    """In the order of a file: by time or by provider, and oldest or newest first."""
    starts = _random_starts(random, zone)
    if random.random() < 0.25:
        starts.reverse()
    providers = random.sample(PROVIDERS, random.choice([1, 1, 2]))
    most = random.choice([3_000, 3_000, 16_000, 90_000])  # MWh. A float32 fails above 16,384.
    facts = [
        Fact(provider, start, _figure(random, -80, 400, 2), _figure(random, 0, most, 3))
        for start in starts
        for provider in providers
    ]
    if random.random() < 0.5:
        facts.sort(key=lambda fact: fact.provider)
    return facts


def _random_starts(random, zone):
    count = random.choice([1, 1, 1, 2, 3])
    first_day = _random_day(random) - DAY * random.randrange(count)
    # A sender's day may be the Settlement Day, or run from midnight by its own clock.
    clock = random.choice([LONDON, LONDON, zone])
    first, after = midnight(first_day, clock), midnight(first_day + DAY * count, clock)
    starts = [first + HALF_HOUR * n for n in range((after - first) // HALF_HOUR)]
    cut = random.randrange(1, len(starts))
    match random.choice(["whole"] * 6 + ["so far", "the rest", "a few", "gaps"]):
        case "so far":
            return starts[:cut]
        case "the rest":
            return starts[cut:]
        case "a few":
            return starts[cut : cut + random.randint(1, 8)]
        case "gaps":
            return [start for start in starts if random.random() < 0.9]
    return starts


def _random_day(random):
    year = random.randint(2015, 2025)
    if random.random() < 0.6:
        return date(year, 1, 1) + DAY * random.randrange(365)
    month_end = date(year, random.choice([3, 10]), 31)
    return month_end - DAY * (month_end.isoweekday() % 7)  # The clocks change on the last Sunday.


def _figure(random, least, most, places):
    return Decimal(random.randint(least * 10**places, most * 10**places)).scaleb(-places)
