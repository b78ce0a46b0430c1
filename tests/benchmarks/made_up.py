"""Made-up inputs of the sizes that the targets name."""

import json
from datetime import UTC, date, datetime, timedelta
from itertools import cycle, islice
from random import Random

from settlement import calendar

YEAR = calendar.days(date(2024, 1, 1), date(2024, 12, 31))
PROVIDERS = ("APXMIDP", "N2EXMIDP")


def report(path, days=YEAR, providers=PROVIDERS):
    """Prices wander, and every other provider sends zeros, as one of the real two does."""
    random, level = Random(78), 7000
    with path.open("w") as file:
        file.write("Settlement Date,Settlement Period,Provider,Price,Volume\n")
        for day in days:
            for period in calendar.periods(day):
                for index, provider in enumerate(providers):
                    level += (7000 - level) // 20 + random.randint(-400, 400)
                    price, volume = level, random.randint(10_000, 60_000) * 5
                    value = "0.00,0.000" if index % 2 else f"{price / 100:.2f},{volume / 100:.3f}"
                    file.write(f"{day},{period},{provider},{value}\n")
    return path


def actions(random, count, rules="p78"):
    """Shaped like a published stack: a unit has several acceptances, and a third are slivers.

    Under p305, some are flagged, and some are BSAD items or have no price.
    """
    losses = [f"{random.uniform(0.97, 1.02):.7f}" for _ in range(14)]

    def side(sign, how_many):
        found = []
        while len(found) < how_many:
            unit = {
                "bm_unit": f"T_UNIT-{random.randrange(count)}",
                "pair": sign * random.randint(1, 3),
                "price": f"{60 + sign * random.randint(-10, 360) / 4:.2f}",
                "tlm": random.choice(losses),
            }
            flags = {"so_flag": rules == "p305" and random.random() < 0.2}
            if rules == "p305" and random.random() < 0.05:
                price = unit["price"] if random.random() < 0.8 else None
                unit = {"bsad_id": str(len(found)), "price": price}
            for _ in range(1 if "bsad_id" in unit else random.randint(1, 4)):
                volume = random.expovariate(random.choice([1, 1 / 20, 1 / 20]))
                found.append(
                    unit
                    | {"acceptance": random.randrange(200_000), "volume": f"{sign * volume:.4f}"}
                    | flags
                    | {"cadl_flag": rules == "p305" and random.random() < 0.03, "stor_flag": False}
                )
        random.shuffle(found)
        return found[:how_many]

    offers = random.randint(count // 4, 3 * count // 4)
    return {"offers": side(1, offers), "bids": side(-1, count - offers)}


def periods(path, count, size, rules="p78"):
    """Two thousand different stacks, repeated: making them all would take longer than pricing."""
    random = Random(78)
    market = [
        {"provider": "APXMIDP", "price": "55.25", "volume": "900", "threshold": "25"},
        {"provider": "N2EXMIDP", "price": "0", "volume": "0", "threshold": "25"},
    ]
    different = range(min(count, 2000))
    stacks = [
        json.dumps(actions(random, size, rules) | {"market_index": market})[1:] for _ in different
    ]
    places = ((day, period) for day in YEAR for period in calendar.periods(day))
    with path.open("w") as file:
        for (day, period), stack in islice(zip(places, cycle(stacks)), count):
            file.write(f'{{"settlement_date": "{day}", "settlement_period": {period}, {stack}\n')
    return path


def trades(path, count):
    """A year of them in no order, timed to the millisecond."""
    random, first = Random(78), datetime(2024, 1, 1, tzinfo=UTC)
    products = [("Half-hour", 1)] * 3 + [("1-hour", 2), ("2-hour", 4), ("4-hour", 8)]
    with path.open("w") as file:
        file.write("Id,Time,Product,Delivery Start,Delivery End,MW,Price,Reversed\n")
        for number in range(count):
            seconds = random.randrange(31_000_000)
            name, length = random.choice(products)
            start = first + calendar.PERIOD * (seconds // 1800 + random.randint(1, 22))
            made = first + timedelta(seconds=seconds, milliseconds=random.randrange(1000))
            times = made, start, start + calendar.PERIOD * length
            made, start, end = (each.isoformat() for each in times)
            amounts = f"{random.randint(1, 999) / 10},{random.randint(2000, 20_000) / 100}"
            row = f"{1_400_000_000 + number},{made},{name},{start},{end},{amounts}"
            file.write(f"{row},{number % 99 == 0}\n")
    return path
