"""`midp-portal reconcile`: recompute Elexon's published stacks, with no database."""

import argparse
import sys
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from midp.common.findings import Refused, summary_lines
from midp.reading.excerpts import excerpt
from midp.runs.balancing.stacks import (
    MAX_BYTES,
    STAGES,
    Publications,
    PublishedPeriod,
    PublishedRow,
)
from settlement.decimals import Exact, exact_text, text
from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import HISTORICAL, NAMES, parameters, price_period
from settlement.result import PricedPeriod
from settlement.tagging import prices_in, volumes_left

# Published figures are rounded.
VOLUME_TOLERANCE = Fraction(2, 10_000)
PRICE_TOLERANCE = Fraction(1, 100_000)


def main(argv: list[str]) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(argv)
    publications = _read_files(options.files)
    if publications is None:
        return 2
    periods = publications.with_stacks()
    if not periods:
        print("These files hold no stack.", file=sys.stderr)
        return 2
    count = compared_prices = 0
    for each in periods:
        place = f"{each.settlement_date} period {each.settlement_period}"
        if needs_market_data(each, options.rules):
            print(f"{place}: Its price needs Market Index Data, which was not given.")
        elif each.prices:
            compared_prices += 1
        found = list(differences(each, options.rules))
        if found and not all(each.stacks.values()):
            found[0] += " (The files have only one side of this period.)"
        for difference in found:
            print(f"{place}: {difference}")
        count += len(found)
    rows = sum(len(stack) for each in periods for stack in each.stacks.values())
    print(
        f"Periods: {len(periods)}. Rows: {rows}. Published prices: {compared_prices}. "
        f"Differences: {count}."
    )
    price_days = [each.settlement_date for each in publications.periods.values() if each.prices]
    if price_days and not compared_prices:
        cause = _why_no_price_was_compared(periods, price_days)
        print(f"None of the prices that were given could be compared. {cause}", file=sys.stderr)
        return 1 if count else 2
    return 1 if count else 0


def _parser() -> argparse.ArgumentParser:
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
    return parser


def _read_files(paths: list[Path]) -> Publications | None:
    """Read every file and print its warnings. If one cannot be read, say why and return None."""
    publications = Publications()
    for path in paths:
        try:
            with path.open("rb") as file:
                for warning in summary_lines(publications.read(file.read(MAX_BYTES + 1))):
                    print(f"{path}: {warning}", file=sys.stderr)
        except (OSError, Refused) as error:
            print(f"{path}: {getattr(error, 'strerror', error)}", file=sys.stderr)
            return None
    return publications


def _why_no_price_was_compared(with_stacks: list[PublishedPeriod], price_days: list[date]) -> str:
    if any(each.prices for each in with_stacks):
        return "Add the Market Index Data for those periods."
    stack_days = [each.settlement_date for each in with_stacks]
    return (
        f"No price matches a stack's day and period: the prices are for {_date_span(price_days)} "
        f"and the stacks for {_date_span(stack_days)}."
    )


def _date_span(days: list[date]) -> str:
    """Return the range of some days as text, or the one day if they are all the same."""
    return " to ".join(map(str, sorted({min(days), max(days)})))


def _price(
    published: PublishedPeriod, rules: str, market: list[PublishedRow] | None = None
) -> PricedPeriod:
    """Price a published period, with `market`, if given, in place of its Market Index Data."""
    data = published.balancing(scarcity="voll" in parameters(rules, published.settlement_date))
    market = market or list(published.market.values())
    return price_period(parse_period(data | {"market_index": market}), rules)


def _price_with_extreme_market(published: PublishedPeriod, rules: str) -> PricedPeriod:
    """Price a period with an extreme market price, to show which figures depend on that price."""
    return _price(published, rules, [{"provider": "ANY", "price": "999999", "volume": "1"}])


def needs_market_data(published: PublishedPeriod, rules: str) -> bool:
    """Return whether a period lacks Market Index Data on which its prices depend."""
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
    """Return the price of each offer, or each bid, after NIV tagging."""
    return list(prices_in(getattr(result.period, side), getattr(result.stages["after_niv"], side)))


def differences(published: PublishedPeriod, rules: str) -> Iterator[str]:
    """Yield a sentence for each published row and price of a period that differs from ours."""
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
        if ours != getattr(moved, name):
            continue  # It depends on the market price, which was not given.
        if difference := _describe_difference(published.prices.get(name), ours, tolerance):
            yield f"{name.upper()} {difference}."


def _row_differences(
    published: PublishedPeriod, result: PricedPeriod, moved: PricedPeriod, side: str
) -> Iterator[str]:
    """Yield a sentence for each offer, or each bid, whose published figures differ from ours.

    `moved` is the result under another market price if none was given, and otherwise `result`
    itself. Figures on which the two disagree are not compared.
    """
    actions = getattr(result.period, side)
    stages = {name: getattr(stage, side) for name, stage in result.stages.items()}
    left = {name: volumes_left(actions, stages[name]) for name in STAGES if name in stages}
    prices, moved_prices = _final_prices(result, side), _final_prices(moved, side)
    if prices != moved_prices:
        left.pop("after_par", None)  # PAR is tagged in order of the final prices.
    for index, row in enumerate(published.rows(side)):
        found = {
            name: _describe_difference(row[name], volumes[index], VOLUME_TOLERANCE)
            for name, volumes in left.items()
        }
        price = prices[index]
        if price is not None and price == moved_prices[index]:
            found["final_price"] = _describe_difference(row["final_price"], price, PRICE_TOLERANCE)
        phrases = [f"{name} {difference}" for name, difference in found.items() if difference]
        if phrases:
            action = f"{side.removesuffix('s')} {excerpt(row['id'])}"
            if row["pair"] is not None:
                action += f" pair {row['pair']} acceptance {row['acceptance']}"
            yield f"{action}: {'; '.join(phrases)}."


def _describe_difference(published: Decimal | None, ours: Exact, tolerance: Fraction) -> str | None:
    """Say how a published figure differs from ours, or return None if it is absent or agrees."""
    if published is None or abs(Fraction(published) - Fraction(ours)) <= tolerance:
        return None
    return f"is published as {exact_text(published)} but comes to {text(ours, 5)}"
