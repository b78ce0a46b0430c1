"""A second, naive calculation: row by row in Fractions, sharing no code with the engine."""

from dataclasses import dataclass
from fractions import Fraction
from math import floor


@dataclass
class Row:
    kind: str
    volume: Fraction
    price: Fraction | None = None
    tlm: Fraction = Fraction(1)
    key: tuple = ()
    tagged: Fraction = Fraction(0)


def show(value, places):
    units = floor(abs(value) * 10**places + Fraction(1, 2))
    whole, part = divmod(units, 10**places)
    return f"{'-' if value < 0 and units else ''}{whole}.{part:0{places}}"


def volume(rows):
    return sum((row.volume for row in rows), Fraction(0))


def arbitrage(offers, bids):
    while volume(offers) and volume(bids):
        low = min(row.price for row in offers if row.volume)
        high = max(row.price for row in bids if row.volume)
        if high < low:
            return
        sides = [[r for r in offers if r.price == low], [r for r in bids if r.price == high]]
        matched = min(abs(volume(side)) for side in sides)
        for side in sides:
            kept = 1 - matched / abs(volume(side))
            for row in side:
                row.volume *= kept


def niv_tag(rows, amount):
    """The initial calculation of 3.1(d) or (f), and only then the correction of (g)."""
    for row in rows:
        row.tagged = min(amount, abs(row.volume)) * (1 if row.volume > 0 else -1)
        amount -= abs(row.tagged)
    for price in {row.price for row in rows} - {None}:
        tied = [row for row in rows if row.price == price]
        if volume(tied):
            delta = sum(row.tagged for row in tied) / volume(tied)
            for row in tied:
                row.tagged = delta * row.volume
    for row in rows:
        row.volume -= row.tagged


def price(period):
    bsad = dict.fromkeys(["ebva", "ebca", "sbva", "esva", "esca", "ssva", "bpa", "spa"], 0)
    bsad = {key: Fraction(value) for key, value in (bsad | period.get("bsad", {})).items()}
    actions = {
        side: [
            Row(
                "action",
                Fraction(row["volume"]),
                Fraction(row["price"]),
                Fraction(row.get("tlm", 1)),
                (row["bm_unit"], row["pair"]),
            )
            for row in period.get(side, [])
        ]
        for side in ("offers", "bids")
    }
    result = {side: [{} for _ in rows] for side, rows in actions.items()}

    def record(stage):
        for side, rows in actions.items():
            for out, row in zip(result[side], rows, strict=True):
                out[stage] = show(row.volume, 5)

    def adjustments(unpriced, system, energy, cost):
        return [
            Row("unpriced", Fraction(period.get(unpriced, 0))),
            Row("system", bsad[system]),
            Row("energy", bsad[energy], bsad[cost] / bsad[energy] if bsad[energy] else Fraction(0)),
        ]

    offers, bids = actions.values()
    buys = tquao, sbva, ebva = adjustments("unpriced_offer_volume", "sbva", "ebva", "ebca")
    sells = tquab, ssva, esva = adjustments("unpriced_bid_volume", "ssva", "esva", "esca")
    niv = volume(offers + bids + buys + sells)

    dmat = Fraction(period.get("dmat", 1))
    for rows in (offers, bids):
        small = [row for row in rows if abs(volume(r for r in rows if r.key == row.key)) < dmat]
        for row in small:
            row.volume = Fraction(0)
    record("after_de_minimis")
    arbitrage(offers, bids)
    record("after_arbitrage")
    buys = [tquao, sbva, *sorted([*offers, ebva], key=lambda row: -row.price)]
    sells = [tquab, ssva, *sorted([*bids, esva], key=lambda row: row.price)]
    amount = min(volume(buys), -volume(sells))
    niv_tag(buys, amount)
    niv_tag(sells, amount)
    record("after_niv")

    liquid = [
        (Fraction(entry["price"]), Fraction(entry["volume"]))
        for entry in period.get("market_index", [])
        if not Fraction(entry.get("threshold", 0)) > Fraction(entry["volume"])
    ]
    traded = sum(qxp for _, qxp in liquid)
    market = sum(pxp * qxp for pxp, qxp in liquid) / traded if traded else None
    rows, adjuster = ([*offers, ebva], bsad["bpa"]) if niv > 0 else ([*bids, esva], bsad["spa"])
    denominator = sum(row.volume * row.tlm for row in rows)
    if niv == 0:
        sbp = ssp = market or 0
        code = "K" if traded else "L"
    elif denominator == 0:
        sbp = ssp = market or 0
        code = ("DI" if traded else "EJ")[niv < 0]
    else:
        main = sum(row.volume * row.price * row.tlm for row in rows) / denominator + adjuster
        if not traded:
            sbp, ssp, code = main, main, "CH"[niv < 0]
        elif niv > 0:
            sbp, ssp, code = main, min(main, market), "AB"[market > main]
        else:
            sbp, ssp, code = max(main, market), main, "FG"[main > market]

    volumes = {
        "niv": niv,
        "tcq": (sum(row.tagged for row in sells) - sum(row.tagged for row in buys)) / 2,
        "tqpao": volume(offers),
        "tqpab": volume(bids),
        "tebva": ebva.tagged,
        "tesva": esva.tagged,
        "tsbva": sbva.tagged,
        "tssva": ssva.tagged,
        "ttquao": tquao.tagged,
        "ttquab": tquab.tagged,
        "uebva": ebva.volume,
        "uesva": esva.volume,
    }
    return result | {
        "sbp": show(sbp, 5),
        "ssp": show(ssp, 5),
        "market_price": show(market, 5) if traded else None,
        "derivation_code": code,
        "uebca": show(ebva.volume * ebva.price, 5),
        "uesca": show(esva.volume * esva.price, 5),
        **{name: show(value, 3) for name, value in volumes.items()},
    }
