"""Made-up inputs of the sizes that the targets name."""

import json
from datetime import UTC, date, datetime, timedelta
from itertools import cycle, islice
from random import Random

from settlement import calendar

YEAR = calendar.days(date(2024, 1, 1), date(2024, 12, 31))
PROVIDERS = ("APXMIDP", "N2EXMIDP")


def report(path, days=YEAR, providers=PROVIDERS):
    """Every other provider sends zeros, as one of the real two does."""
    random = Random(78)
    with path.open("w") as file:
        file.write("Settlement Date,Settlement Period,Provider,Price,Volume\n")
        for day in days:
            for period in calendar.periods(day):
                for index, provider in enumerate(providers):
                    price, volume = random.randint(-500, 20_000), random.randint(10_000, 60_000) * 5
                    value = "0.00,0.000" if index % 2 else f"{price / 100:.2f},{volume / 100:.3f}"
                    file.write(f"{day},{period},{provider},{value}\n")
    return path


def actions(random, count):
    def side(sign, how_many):
        return [
            {
                "bm_unit": f"T_UNIT-{random.randrange(count)}",
                "pair": sign * random.randint(1, 3),
                "volume": f"{sign * random.expovariate(1 / 25):.4f}",
                "price": f"{60 + sign * random.randint(-40, 360) / 4:.2f}",
                "tlm": f"{random.uniform(0.97, 1.02):.7f}",
            }
            for _ in range(how_many)
        ]

    offers = random.randint(count // 4, 3 * count // 4)
    return {"offers": side(1, offers), "bids": side(-1, count - offers)}


def periods(path, count, size):
    """Two thousand different stacks, repeated: making them all would take longer than pricing."""
    random = Random(78)
    market = [{"provider": "APXMIDP", "price": "55.25", "volume": "900", "threshold": "25"}]
    different = range(min(count, 2000))
    stacks = [json.dumps(actions(random, size) | {"market_index": market})[1:] for _ in different]
    places = ((day, period) for day in YEAR for period in calendar.periods(day))
    with path.open("w") as file:
        for (day, period), stack in islice(zip(places, cycle(stacks)), count):
            file.write(f'{{"settlement_date": "{day}", "settlement_period": {period}, {stack}\n')
    return path


def trades(path, count):
    """A year of them, in order of time."""
    random, first = Random(78), datetime(2024, 1, 1, tzinfo=UTC)
    products = [("Half-hour", 1)] * 3 + [("1-hour", 2), ("2-hour", 4), ("4-hour", 8)]
    with path.open("w") as file:
        file.write("Id,Time,Product,Delivery Start,Delivery End,MW,Price,Reversed\n")
        for number in range(count):
            seconds = number * 31_000_000 // count
            name, length = random.choice(products)
            start = first + calendar.PERIOD * (seconds // 1800 + random.randint(1, 22))
            times = first + timedelta(seconds=seconds), start, start + calendar.PERIOD * length
            made, start, end = (each.isoformat() for each in times)
            amounts = f"{random.randint(1, 999) / 10},{random.randint(2000, 20_000) / 100}"
            file.write(f"T{number},{made},{name},{start},{end},{amounts},{number % 99 == 0}\n")
    return path
