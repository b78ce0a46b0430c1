"""`midp-portal reconcile`: recompute Elexon's published stacks, with no database."""

import argparse
import sys
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from midp.common.findings import Refused, folded
from midp.reading.raw_cells import excerpt
from midp.runs.balancing.stacks import MAX_BYTES, STAGES, Publications, Published, Row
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
        "Exits 0 if none does, 1 if any does, and 2 if a file cannot be read or nothing "
        "could be compared.",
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
                for warning in folded(publications.read(file.read(MAX_BYTES + 1))):
                    print(f"{path}: {warning}", file=sys.stderr)
        except (OSError, Refused) as error:
            print(f"{path}: {getattr(error, 'strerror', error)}", file=sys.stderr)
            return 2
    if not (periods := publications.with_stacks()):
        print("These files hold no stack.", file=sys.stderr)
        return 2
    count, unchecked = 0, set()
    for each in periods:
        place = f"{each.settlement_date} period {each.settlement_period}"
        if needs_market_data(each, options.rules):
            print(f"{place}: Its price needs Market Index Data, which was not given.")
            unchecked.add(place)
        found = list(differences(each, options.rules))
        if found and not all(each.stacks.values()):
            found[0] += " (The files have only one side of this period.)"
        for difference in found:
            print(f"{place}: {difference}")
        count += len(found)
    rows = sum(len(stack) for each in periods for stack in each.stacks.values())
    priced = sum(
        bool(each.prices)
        and f"{each.settlement_date} period {each.settlement_period}" not in unchecked
        for each in periods
    )
    print(
        f"Periods: {len(periods)}. Rows: {rows}. Published prices: {priced}. Differences: {count}."
    )
    given = [each.settlement_date for each in publications.periods.values() if each.prices]
    if given and not priced:
        cause = (
            "Add the Market Index Data for those periods."
            if any(each.prices for each in periods)
            else f"No price matches a stack's day and period: the prices are for {_date_span(given)} "
            f"and the stacks for {_date_span([each.settlement_date for each in periods])}."
        )
        print(f"None of the prices that were given could be compared. {cause}", file=sys.stderr)
        return 1 if count else 2
    return int(bool(count))


def _date_span(days: list[date]) -> str:
    return " to ".join(map(str, sorted({min(days), max(days)})))


def _price(published: Published, rules: str, market: list[Row] | None = None) -> PricedPeriod:
    data = published.balancing(scarcity="voll" in parameters(rules, published.settlement_date))
    market = market or list(published.market.values())
    return price_period(parse_period(data | {"market_index": market}), rules)


def _price_with_extreme_market(published: Published, rules: str) -> PricedPeriod:
    """Whatever moves when the market price does cannot be checked without it."""
    return _price(published, rules, [{"provider": "ANY", "price": "999999", "volume": "1"}])


def needs_market_data(published: Published, rules: str) -> bool:
    if published.market:
        return False
    try:
        without, moved = _price(published, rules), _price_with_extreme_market(published, rules)
    except InvalidPeriod:
        return False
    repriced = any(
        _final_prices(without, side) != _final_prices(moved, side) for side in published.stacks
    )
    return repriced or (
        bool(published.prices) and (without.sbp, without.ssp) != (moved.sbp, moved.ssp)
    )


def _final_prices(result: PricedPeriod, side: str) -> list[Exact | None]:
    return list(prices_in(getattr(result.period, side), getattr(result.stages["after_niv"], side)))


def differences(published: Published, rules: str) -> Iterator[str]:
    try:
        result = _price(published, rules)
    except InvalidPeriod as invalid:
        yield f"It cannot be priced: {invalid.faults[0]}"
        return
    period = result.period
    moved = result if published.market else _price_with_extreme_market(published, rules)
    for side in published.stacks:
        yield from _row_differences(published, result, moved, side)
    # NIV adds up every row's rounding.
    rows = len(period.offers) + len(period.bids)
    tolerances = {
        "sbp": PRICE_TOLERANCE,
        "ssp": PRICE_TOLERANCE,
        "niv": VOLUME_TOLERANCE + Fraction(rows, 20_000),
    }
    for name, tolerance in tolerances.items():
        ours = getattr(result, name)
        if ours == getattr(moved, name) and (
            said := _describe_difference(published.prices.get(name), ours, tolerance)
        ):
            yield f"{name.upper()} {said}."


def _row_differences(
    published: Published, result: PricedPeriod, moved: PricedPeriod, side: str
) -> Iterator[str]:
    actions = getattr(result.period, side)
    stages = {name: getattr(stage, side) for name, stage in result.stages.items()}
    left = {name: volumes_left(actions, stages[name]) for name in STAGES if name in stages}
    final = _final_prices(result, side)
    if final != (otherwise := _final_prices(moved, side)):
        left.pop("after_par", None)  # PAR is tagged in order of the final prices.
    for index, row in enumerate(published.rows(side)):
        found = {
            name: _describe_difference(row[name], left[name][index], VOLUME_TOLERANCE)
            for name in left
        }
        if (price := final[index]) is not None and price == otherwise[index]:
            found["final_price"] = _describe_difference(row["final_price"], price, PRICE_TOLERANCE)
        if said := "; ".join(f"{name} {words}" for name, words in found.items() if words):
            accepted = (
                "" if row["pair"] is None else f" pair {row['pair']} acceptance {row['acceptance']}"
            )
            yield f"{side[:-1]} {excerpt(row['id'])}{accepted}: {said}."


def _describe_difference(published: Decimal | None, ours: Exact, tolerance: Fraction) -> str | None:
    if published is None or abs(Fraction(published) - Fraction(ours)) <= tolerance:
        return None
    return f"is published as {plain(published)} but comes to {text(ours, 5)}"
