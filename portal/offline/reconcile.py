"""`midp-portal reconcile`: recompute Elexon's published stacks, with no database."""

import argparse
import sys
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from midp.common.findings import Refused
from midp.reading.tables import excerpt
from midp.runs.balancing.stacks import MAX_BYTES, STAGES, Publications, Published
from settlement.decimals import Exact, plain, text
from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import HISTORICAL, NAMES, parameters, price_period
from settlement.result import PricedPeriod
from settlement.tagging import prices_in, volumes_left

# Published figures are rounded.
VOLUME_TOLERANCE = Fraction(2, 10_000)
PRICE_TOLERANCE = Fraction(1, 100_000)


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="midp-portal reconcile",
        description="Recompute published stacks, and report each row and price that differs. "
        "Exits 0 if none does, 1 if any does, and 2 if a file cannot be read.",
    )
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        type=Path,
        help="offer and bid stacks, and optionally system prices and Market Index Data",
    )
    parser.add_argument("--rules", choices=NAMES, default=HISTORICAL, help="default: %(default)s")
    options = parser.parse_args(argv)
    publications = Publications()
    for path in options.files:
        try:
            with path.open("rb") as file:
                publications.read(file.read(MAX_BYTES + 1))
        except (OSError, Refused) as error:
            print(f"{path}: {getattr(error, 'strerror', error)}", file=sys.stderr)
            return 2
    if not (periods := publications.with_stacks()):
        print("These files hold no stack.", file=sys.stderr)
        return 2
    count = 0
    for each in periods:
        found = list(differences(each, options.rules))
        if found and not all(each.stacks.values()):
            found[0] += " (The files have only one side of this period.)"
        for difference in found:
            print(f"{each.settlement_date} period {each.settlement_period}: {difference}")
        count += len(found)
    rows = sum(len(stack) for each in periods for stack in each.stacks.values())
    priced = sum(bool(each.prices) for each in periods)
    print(
        f"Periods: {len(periods)}. Rows: {rows}. Published prices: {priced}. Differences: {count}."
    )
    return int(bool(count))


def differences(published: Published, rules: str) -> Iterator[str]:
    try:
        data = published.balancing(scarcity="voll" in parameters(rules, published.settlement_date))
        period = parse_period(data | {"market_index": list(published.market.values())})
        result = price_period(period, rules)
    except InvalidPeriod as invalid:
        yield f"It cannot be priced: {invalid.faults[0]}"
        return
    for side in published.stacks:
        yield from _rows(published, result, side)
    # NIV adds up every row's rounding.
    rows = len(period.offers) + len(period.bids)
    tolerances = {
        "sbp": PRICE_TOLERANCE,
        "ssp": PRICE_TOLERANCE,
        "niv": VOLUME_TOLERANCE + Fraction(rows, 20_000),
    }
    for name, tolerance in tolerances.items():
        if said := _differs(published.prices.get(name), getattr(result, name), tolerance):
            lacking = (
                ""
                if published.market or name == "niv"
                else " The files have no Market Index Data for it."
            )
            yield f"{name.upper()} {said}.{lacking}"


def _rows(published: Published, result: PricedPeriod, side: str) -> Iterator[str]:
    actions = getattr(result.period, side)
    stages = {name: getattr(stage, side) for name, stage in result.stages.items()}
    left = {name: volumes_left(actions, stages[name]) for name in STAGES if name in stages}
    final = prices_in(actions, stages["after_niv"])
    for index, row in enumerate(published.rows(side)):
        found = {name: _differs(row[name], left[name][index], VOLUME_TOLERANCE) for name in left}
        if (price := final[index]) is not None:
            found["final_price"] = _differs(row["final_price"], price, PRICE_TOLERANCE)
        if said := "; ".join(f"{name} {words}" for name, words in found.items() if words):
            accepted = (
                "" if row["pair"] is None else f" pair {row['pair']} acceptance {row['acceptance']}"
            )
            yield f"{side[:-1]} {excerpt(row['id'])}{accepted}: {said}."


def _differs(published: Decimal | None, ours: Exact, tolerance: Fraction) -> str | None:
    if published is None or abs(Fraction(published) - Fraction(ours)) <= tolerance:
        return None
    return f"is published as {plain(published)} but comes to {text(ours, 5)}"
