"""Made-up periods, drawn from few enough values that ties, halves and cancellations are common."""

from decimal import Decimal
from random import Random

from settlement.period import parse_period
from settlement.pricing import price_period

WHEN = {"settlement_date": "2003-06-02", "settlement_period": 20}
VOLUMES = ["0", "0.0005", "0.3", "0.5", "0.7", "0.999", "1", "3", "7", "10", "30", "33.3335"]
PRICES = ["-20", "0", "10", "20", "20.00", "20.000005", "33.33", "50", "9999"]


def action(volume, price, bm_unit="T_A", **more):
    return {"bm_unit": bm_unit, "pair": 1, "volume": volume, "price": price} | more


def priced(explain=False, **period):
    return price_period(parse_period(WHEN | period)).as_json(explain)


def random_period(seed):
    random = Random(seed)

    def draw(common):
        if random.random() < 0.85:
            return random.choice(common)
        return str(Decimal(random.randrange(10**7)).scaleb(-5))

    period = WHEN | {"bsad": {"bpa": draw(["0", "1.5"]), "spa": draw(["0", "-0.000005"])}}
    for side, sign, system, energy, cost in (
        ("offer", "", "sbva", "ebva", "ebca"),
        ("bid", "-", "ssva", "esva", "esca"),
    ):
        period[f"{side}s"] = [
            action(
                sign + draw(VOLUMES),
                draw(PRICES),
                random.choice("ABCD"),
                pair=random.choice([-1, 1]),
                tlm=random.choice(["1", "0.9876543", "1.02"]),
            )
            for _ in range(random.choice([0, 0, 1, 2, 4, 8, 20]))
        ]
        if random.random() < 0.25:
            period[f"unpriced_{side}_volume"] = sign + draw(VOLUMES)
        if random.random() < 0.25:
            period["bsad"][system] = sign + draw(VOLUMES)
        if random.random() < 0.5:
            volume = period["bsad"][energy] = sign + draw(VOLUMES)
            tying = str(Decimal(volume) * Decimal(random.choice(PRICES)))
            period["bsad"][cost] = random.choice([tying, tying, sign + "100"])
    if random.random() < 0.3:
        period["dmat"] = random.choice(["0", "0.1", "5"])
    period["market_index"] = [
        {"provider": name, "price": draw(PRICES), "volume": draw(VOLUMES), "threshold": "1"}
        for name in ("APXMIDP", "N2EXMIDP")
    ]
    return period
