"""Two runs of a day side by side: which periods moved, and which input moved them."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from midp.common.findings import Conflict, Refused
from midp.runs import engine
from midp.runs.balancing.directions import SIDES
from midp.runs.models import Run, RunStatus
from midp.runs.settling.execute import pinned_standing, pinned_thresholds
from settlement import calendar
from settlement.decimals import EXACT, price_text, volume_text

FIGURES = ("sbp", "ssp", "niv", "market_price", "derivation_code")

Key = tuple[str, str | None]  # The kind of input, and its provider if it has one.
Inputs = dict[Key, Any]  # None stands for data that is absent, or a provider not nominated.


class Movement(NamedTuple):
    figure: str
    old: str | None
    new: str | None

    @property
    def change(self) -> str | None:
        if self.old is None or self.new is None or self.figure == "derivation_code":
            return None
        return f"{EXACT.subtract(Decimal(self.new), Decimal(self.old)):f}"


class InputChange(NamedTuple):
    input: str
    provider: str | None
    item: str
    old: str | None
    new: str | None
    moved: bool


class PeriodChange(NamedTuple):
    settlement_period: int
    movements: list[Movement]
    inputs: list[InputChange]


class Comparison(NamedTuple):
    old: Run
    new: Run
    periods: list[PeriodChange]

    @property
    def moved_periods(self) -> list[int]:
        return [period.settlement_period for period in self.periods if period.movements]


def compare(old: Run, new: Run) -> Comparison:
    """Every period in which a figure or an input differs."""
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
        changed = [key for key in before if before[key] != after[key]]
        causes = _causes(changed, before, after) if movements else []
        inputs = [
            change
            for key in changed
            for change in _input_changes(key, before[key], after[key], moved=key in causes)
        ]
        if movements or inputs:
            periods.append(PeriodChange(was["settlement_period"], movements, inputs))
    return Comparison(old, new, periods)


def _inputs_by_period(run: Run, providers: list[str]) -> Iterator[Inputs]:
    day = run.settlement_date
    balancing = dict(run.balancing.values_list("settlement_period", "data"))
    thresholds, standing = pinned_thresholds(run), pinned_standing(run)
    for period in calendar.periods(day):
        inputs: Inputs = {}
        for provider in providers:
            inputs["provider_data", provider] = standing[provider, day].values.get(period)
            inputs["threshold", provider] = thresholds.get(provider, {}).get(period)
        inputs["balancing", None] = balancing[period]
        inputs["rules", None] = {"rule set": run.rules, **run.parameters}
        if "voll" in run.parameters:  # The only rules whose results a revision has changed.
            inputs["rules", None]["revision"] = str(run.revision)
        yield inputs


def _causes(changed: list[Key], before: Inputs, after: Inputs) -> list[Key]:
    """An input is a cause if changing it alone moves the old run, or undoing it the new one."""
    if len(changed) < 2:
        return changed
    was, now = _price_figures(before), _price_figures(after)
    causes = [
        key
        for key in changed
        if _price_figures(before | {key: after[key]}) != was
        or _price_figures(after | {key: before[key]}) != now
    ]
    return causes or changed  # They moved it only together.


def _price_figures(inputs: Inputs) -> list[object] | None:
    market_index = [
        {"provider": provider, **value._asdict(), "threshold": inputs["threshold", provider]}
        for (kind, provider), value in inputs.items()
        if kind == "provider_data" and value and inputs["threshold", provider] is not None
    ]
    period = inputs["balancing", None] | {"market_index": market_index}
    try:
        rules = inputs["rules", None]
        revision = int(rules.get("revision", 0))
        result = engine.price(period, rules["rule set"], recorded=rules, revision=revision)
    except Refused:  # One run's rules need not accept the other's balancing data.
        return None
    return [result.get(figure) for figure in FIGURES]


def _input_changes(key: Key, old: Any, new: Any, *, moved: bool) -> list[InputChange]:
    kind, provider = key
    if kind == "threshold" and None in (old, new):
        old, new = ("no" if threshold is None else "yes" for threshold in (old, new))
        return [InputChange("nomination", provider, "nominated", old, new, moved)]
    was, now = _items(kind, old), _items(kind, new)
    return [
        InputChange(kind, provider, item, was.get(item), now.get(item), moved)
        for item in was | now
        if was.get(item) != now.get(item)
    ]


def _items(kind: str, value: Any) -> dict[str, str]:
    if value is None:
        return {}
    if kind == "provider_data":
        return {"price": price_text(value.price), "volume": volume_text(value.volume)}
    if kind == "threshold":
        return {"threshold": volume_text(value)}
    return _balancing_items(value) if kind == "balancing" else dict(value)


def _balancing_items(data: dict[str, Any]) -> dict[str, str]:
    """Actions are matched by name, so that adding one does not seem to change those after it."""
    items = {key: str(value) for key, value in data.items() if key not in (*SIDES, "bsad")}
    items |= {f"bsad {key}": value for key, value in data.get("bsad", {}).items()}
    seen: Counter[str] = Counter()
    for side in SIDES:
        for action in data.get(side, []):
            rest = dict(action)
            source = rest.pop("bsad_id", None) or f"{rest.pop('bm_unit')} pair {rest.pop('pair')}"
            name = f"{side[:-1]} {source}"
            seen[name] += 1
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            items |= {f"{name} {k}": str(value) for k, value in rest.items() if value is not None}
    return items
