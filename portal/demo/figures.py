"""Plausible, made-up figures. A day's figures depend on its date alone."""

from datetime import date
from decimal import Decimal
from random import Random

from settlement import calendar
from settlement.market_index import ZERO, MarketIndex

# £/MWh through a day, hour by hour: a night trough, then morning and evening peaks.
MORNING = (66, 62, 59, 57, 58, 64, 76, 90, 94, 88, 82, 78)
AFTERNOON = (75, 73, 75, 84, 101, 118, 112, 98, 88, 80, 74, 69)
HOURLY_PRICES = MORNING + AFTERNOON


def _typical_pence(day: date, period: int) -> int:
    """Return the price, in pence per MWh, around which a period's figures vary."""
    hour = calendar.period_start(day, period).astimezone(calendar.LONDON).hour
    percent = Random(day.toordinal()).randint(82, 122)
    if day.weekday() > 4:  # Weekends are cheaper.
        percent -= 10
    return HOURLY_PRICES[hour] * percent + Random(f"{day} {period}").randint(-450, 450)


def market_index(provider: str, day: date) -> dict[int, MarketIndex]:
    """Make up a provider's Market Index Data for each period of a day.

    APXMIDP trades all day. Any other provider seldom reaches its threshold, and so mostly sends
    zero.
    """
    random = Random(f"{provider} {day}")
    busy = provider == "APXMIDP"
    values = {}
    for period in calendar.periods(day):
        price = Decimal(_typical_pence(day, period) + random.randint(-150, 150)).scaleb(-2)
        lots = random.randint(22000, 56000) if busy else random.randint(500, 3000)
        volume = Decimal("0.05") * lots
        traded = busy or random.randrange(25) == 0
        values[period] = MarketIndex(price, volume) if traded else MarketIndex(ZERO, ZERO)
    return values


def report(provider: str, day: date, values: dict[int, MarketIndex]) -> bytes:
    """Write a provider's values for a day as a CSV report."""
    lines = ["Settlement Date,Settlement Period,Provider,Price,Volume"]
    lines += [f"{day},{p},{provider},{v.price:.2f},{v.volume:.3f}" for p, v in values.items()]
    return "\n".join(lines).encode() + b"\n"


def balancing(day: date, period: int, *, full: bool = False) -> dict[str, object]:
    """Make up a period's balancing data, as the API takes it.

    A `full` stack has about 65 actions, as published ones do. The others are quick to load.
    """
    # The bounds on the number of actions, for the smaller and the larger side of the stack.
    smaller, larger = ((15, 35), (30, 55)) if full else ((2, 4), (3, 6))
    random = Random(f"balancing {day} {period}")
    pence = _typical_pence(day, period)
    is_short = random.randrange(5) < 3

    def actions(unit: str, sign: int) -> list[dict[str, object]]:
        is_offer = sign > 0
        bounds = larger if is_offer == is_short else smaller
        return [
            {
                "bm_unit": f"DEMO_{unit}-{number}",
                "pair": sign,
                # Many small actions and a few large ones.
                "volume": str(Decimal(sign * random.randint(15, 220) ** 2).scaleb(-3)),
                "price": str(Decimal(pence + sign * random.randint(-700, 5500)).scaleb(-2)),
                "tlm": str(Decimal(random.randint(9800, 10100)).scaleb(-4)),
            }
            for number in range(1, random.randint(*bounds))
        ]

    data: dict[str, object] = {
        "settlement_period": period,
        "offers": actions("GEN", 1),
        "bids": actions("DEM", -1),
    }
    if random.randrange(4) == 0:
        volume = random.randint(10, 80)
        data["bsad"] = {"ebva": volume, "ebca": volume * (pence // 100 + 15), "bpa": "1.25"}
    if random.randrange(5) == 0:
        data["unpriced_bid_volume"] = -random.randint(2, 30)
    return data
