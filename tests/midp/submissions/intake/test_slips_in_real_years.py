"""The method behind the figures in the manual."""

from random import Random

from midp.submissions.intake import slips
from midp.submissions.layouts import read_report

SLIPS = {
    "x10": lambda row: row._replace(price=row.price * 10),
    "/10": lambda row: row._replace(price=round(row.price / 10, 2)),
    "negated": lambda row: row._replace(price=-row.price),
    "kWh": lambda row: row._replace(volume=row.volume * 1000),
    "swapped": lambda row: row._replace(price=round(row.volume, 2), volume=row.price),
}


def real_days(shared, pattern="portal-*"):
    for path in sorted((shared / "data" / "mid").glob(pattern)):
        yield from slips.by_day(read_report(path.read_bytes(), provider="APXMIDP").rows).values()


def caught(day, slip, random):
    index = random.choice([i for i, r in enumerate(day) if r.price >= 20 and r.volume >= 25])
    slipped = [*day[:index], slip(day[index]), *day[index + 1 :]]
    return day[index].settlement_period in {f.settlement_period for f in slips.in_day(slipped)}


def test_few_real_days_are_warned_of_and_nearly_every_slip_is(shared):
    days, random = list(real_days(shared)), Random(78)
    assert len(days) > 1400
    assert sum(any(slips.in_day(day)) for day in days) <= len(days) / 100
    days = [day for day in days if any(r.price >= 20 and r.volume >= 25 for r in day)]
    found = [caught(day, slip, random) for day in days for slip in SLIPS.values()]
    assert sum(found) >= 0.97 * len(found)
