"""Comparing two runs of a day: which periods moved, and which input moved them."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from midp.common.findings import Conflict, Refused
from midp.runs import engine
from midp.runs.balancing.directions import SIDES
from midp.runs.models import Run, RunStatus
from midp.runs.settling.execute import pinned_standing, pinned_thresholds
from settlement import calendar
from settlement.decimals import EXACT, price_text, volume_text
from settlement.market_index import MarketIndex
from settlement.shapes import PeriodJson

FIGURES = ("sbp", "ssp", "niv", "market_price", "derivation_code")

InputKey = tuple[str, str | None]  # The kind of input, and its provider if it has one.


class PeriodInputs(NamedTuple):
    """All that one run priced one period from."""

    provider_data: dict[str, MarketIndex | None]  # None if the provider sent nothing.
    thresholds: dict[str, Decimal | None]  # None if the provider was not nominated.
    balancing: PeriodJson
    rules: dict[str, str]  # The rule set's name and its parameters.


class Movement(NamedTuple):
    """A figure of a period's result that differs between two runs."""

    figure: str
    old: str | None
    new: str | None

    @property
    def change(self) -> str | None:
        """The new value less the old, or None unless both are numbers."""
        if self.old is None or self.new is None or self.figure == "derivation_code":
            return None
        return f"{EXACT.subtract(Decimal(self.new), Decimal(self.old)):f}"


class InputChange(NamedTuple):
    """One item of an input that differs between two runs, such as a provider's price.

    `moved` says whether that input is a cause of the period's movements.
    """

    input: str
    provider: str | None
    item: str
    old: str | None
    new: str | None
    moved: bool


class PeriodChange(NamedTuple):
    """What differs in one period: the figures of its result, and its inputs."""

    settlement_period: int
    movements: list[Movement]
    inputs: list[InputChange]


class Comparison(NamedTuple):
    """Two runs of a day, and the periods in which they differ."""

    old: Run
    new: Run
    periods: list[PeriodChange]

    @property
    def moved_periods(self) -> list[int]:
        return [period.settlement_period for period in self.periods if period.movements]


def compare(old: Run, new: Run) -> Comparison:
    """Find every period in which a figure or an input differs between two runs.

    Raises Refused unless both runs are complete and settle the same day.
    """
    if old.settlement_date != new.settlement_date:
        raise Refused.because("different_days", f"{old} and {new} settle different days.")
    for run in (old, new):
        if run.status != RunStatus.COMPLETE:
            message = f"{run} is {run.status}. Only complete runs can be compared."
            raise Conflict.because("run_not_complete", message)
    providers = sorted(old.thresholds.keys() | new.thresholds.keys())
    periods = []
    for was, now, before, after in zip(
        old.periods.values_list("result", flat=True),
        new.periods.values_list("result", flat=True),
        _inputs_by_period(old, providers),
        _inputs_by_period(new, providers),
        strict=True,
    ):
        movements = [Movement(f, was[f], now[f]) for f in FIGURES if was[f] != now[f]]
        changed = list(_changed_inputs(before, after))
        causes = _causes(changed, before, after) if movements else []
        inputs = [
            change
            for key in changed
            for change in _input_changes(key, before, after, moved=key in causes)
        ]
        if movements or inputs:
            periods.append(PeriodChange(was["settlement_period"], movements, inputs))
    return Comparison(old, new, periods)


def _inputs_by_period(run: Run, providers: list[str]) -> Iterator[PeriodInputs]:
    day = run.settlement_date
    balancing = dict(run.balancing.values_list("settlement_period", "data"))
    thresholds, standing = pinned_thresholds(run), pinned_standing(run)
    rules = {"rule set": run.rules, **run.parameters}
    if "voll" in run.parameters:  # The only rules whose results a revision has changed.
        rules["revision"] = str(run.revision)
    for period in calendar.periods(day):
        yield PeriodInputs(
            {provider: standing[provider, day].values.get(period) for provider in providers},
            {provider: thresholds.get(provider, {}).get(period) for provider in providers},
            balancing[period],
            rules,
        )


def _changed_inputs(before: PeriodInputs, after: PeriodInputs) -> Iterator[InputKey]:
    for provider in before.provider_data:
        if before.provider_data[provider] != after.provider_data[provider]:
            yield "provider_data", provider
        if before.thresholds[provider] != after.thresholds[provider]:
            yield "threshold", provider
    if before.balancing != after.balancing:
        yield "balancing", None
    if before.rules != after.rules:
        yield "rules", None


def _with_one_input(inputs: PeriodInputs, key: InputKey, source: PeriodInputs) -> PeriodInputs:
    """Return `inputs` with the one that `key` names taken from `source`."""
    match key:
        case "provider_data", str(provider):
            data = inputs.provider_data | {provider: source.provider_data[provider]}
            return inputs._replace(provider_data=data)
        case "threshold", str(provider):
            thresholds = inputs.thresholds | {provider: source.thresholds[provider]}
            return inputs._replace(thresholds=thresholds)
        case "balancing", _:
            return inputs._replace(balancing=source.balancing)
    return inputs._replace(rules=source.rules)


def _causes(changed: list[InputKey], before: PeriodInputs, after: PeriodInputs) -> list[InputKey]:
    """Return the changed inputs that moved a period's result.

    An input is a cause if changing it alone moves the old result, or undoing it alone moves the new
    one.
    """
    if len(changed) < 2:
        return changed
    was, now = _price_figures(before), _price_figures(after)
    causes = [
        key
        for key in changed
        if _price_figures(_with_one_input(before, key, after)) != was
        or _price_figures(_with_one_input(after, key, before)) != now
    ]
    return causes or changed  # They moved it only together.


def _price_figures(inputs: PeriodInputs) -> list[object] | None:
    """Price a period and return its `FIGURES`, or None if the rules cannot price it."""
    market_index = [
        {"provider": provider, **data._asdict(), "threshold": inputs.thresholds[provider]}
        for provider, data in inputs.provider_data.items()
        if data and inputs.thresholds[provider] is not None
    ]
    period = {**inputs.balancing, "market_index": market_index}
    rules = inputs.rules
    revision = int(rules.get("revision", 0))
    try:
        result = engine.price(period, rules["rule set"], recorded=rules, revision=revision)
    except Refused:  # One run's rules need not accept the other's balancing data.
        return None
    return [result.get(figure) for figure in FIGURES]


def _input_changes(
    key: InputKey, before: PeriodInputs, after: PeriodInputs, *, moved: bool
) -> list[InputChange]:
    """List the items of one input that differ."""
    kind, provider = key
    was, now = _items(before, key), _items(after, key)
    if kind == "threshold" and not (was and now):  # Only a nominated provider has one.
        old, new = "yes" if was else "no", "yes" if now else "no"
        return [InputChange("nomination", provider, "nominated", old, new, moved)]
    return [
        InputChange(kind, provider, item, was.get(item), now.get(item), moved)
        for item in was | now
        if was.get(item) != now.get(item)
    ]


def _items(inputs: PeriodInputs, key: InputKey) -> dict[str, str]:
    """Return one input as named items of text. An input that is absent has none."""
    match key:
        case "provider_data", str(provider):
            data = inputs.provider_data[provider]
            if data is None:
                return {}
            return {"price": price_text(data.price), "volume": volume_text(data.volume)}
        case "threshold", str(provider):
            threshold = inputs.thresholds[provider]
            return {} if threshold is None else {"threshold": volume_text(threshold)}
        case "balancing", _:
            return _balancing_items(inputs.balancing)
    return inputs.rules


def _balancing_items(data: PeriodJson) -> dict[str, str]:
    """Flatten balancing data into named items, such as "offer T_GEN-1 pair 1 price".

    Actions are named by unit and pair, not by position, so that adding one does not seem to change
    those after it.
    """
    items = {key: str(value) for key, value in data.items() if key not in (*SIDES, "bsad")}
    items |= {f"bsad {key}": value for key, value in data.get("bsad", {}).items()}
    seen: Counter[str] = Counter()
    for side in SIDES:
        for action in data.get(side, []):
            rest = dict(action)
            source = rest.pop("bsad_id", None) or f"{rest.pop('bm_unit')} pair {rest.pop('pair')}"
            name = f"{side.removesuffix('s')} {source}"
            seen[name] += 1
            if seen[name] > 1:
                name += f" ({seen[name]})"
            items |= {f"{name} {k}": str(value) for k, value in rest.items() if value is not None}
    return items
