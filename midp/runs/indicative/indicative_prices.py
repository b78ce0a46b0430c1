"""Indicative prices (V2.6.5): calculating a day's, and reading them back."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, TypedDict, cast

from midp.access.models import Role
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Finding, FindingJson, Refused, name_periods
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.runs import engine
from midp.runs.balancing.directions import SIDES
from midp.runs.balancing.loading import standing_balancing
from midp.runs.engine import SettledJson, rules_on
from midp.runs.models import BalancingKind, BalancingPeriod, Etlmo, IndicativePrice, UnpricedPeriod
from midp.statements.governing import Terms
from midp.submissions.effective import EffectivePeriod, effective_periods, thresholds_on
from midp.submissions.models import DayReport, Feed
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.decimals import ONE, exact_text
from settlement.period import ProviderData
from settlement.pricing import REVISION, parameters
from settlement.shapes import ActionJson, WarningJson


class SubmittedJson(TypedDict):
    """What a provider submitted for a period, and the id of its receipt."""

    price: str
    volume: str
    submission: int | None


class IndicativePeriod(NamedTuple):
    """A period's indicative prices, oldest first, and the warnings that apply to it now.

    `state` is "calculated", "awaited", "balancing_missing" or "unpriced".
    """

    settlement_period: int
    state: str
    warnings: list[FindingJson]
    versions: list[IndicativePrice]

    @property
    def latest(self) -> SettledJson | None:
        """The result that stands, or None unless the state is "calculated"."""
        return self.versions[-1].result if self.state == "calculated" else None


def published(day: date, now: datetime, as_of: datetime | None = None) -> list[IndicativePeriod]:
    """Return each period of a day with its indicative prices, as they stand or stood `as_of`."""
    held = standing_balancing(day, BalancingKind.INDICATIVE, as_of)
    versions = defaultdict(list)
    prices = IndicativePrice.objects.filter(settlement_date=day)
    if as_of:
        prices, now = prices.filter(calculated_at__lte=as_of), min(now, as_of)
    for price in prices.select_related("balancing__version").defer("balancing__data"):
        versions[price.settlement_period].append(price)
    refused = UnpricedPeriod.standing(as_of).filter(settlement_date=day)
    unpriced = dict(refused.values_list("settlement_period", "rules"))
    periods = []
    for period in calendar.periods(day):
        state, warnings = "awaited", []
        if period in unpriced:
            state = "unpriced"
            message = (
                f"There is no price, as the indicative balancing data does not suit the "
                f"{unpriced[period]} rules."
            )
            warnings = [Finding.warning("indicative_unpriced", message, clause="V2.6.7").as_json()]
        elif versions[period]:
            state, warnings = "calculated", versions[period][-1].result["warnings"]
        elif period not in held and calendar.period_end(day, period) <= now:
            state = "balancing_missing"
            message = "There is no price, as the indicative balancing data has not arrived."
            warnings = [Finding.warning(state, message, clause="V2.6.7").as_json()]
        periods.append(IndicativePeriod(period, state, warnings, versions[period]))
    return periods


def days_worked_out(first: date, last: date, as_of: datetime | None = None) -> set[date]:
    """Return the days that have a price, or a period that was tried and could not be priced."""
    prices = IndicativePrice.objects.filter(settlement_date__range=(first, last))
    if as_of:
        prices = prices.filter(calculated_at__lte=as_of)
    unpriced = UnpricedPeriod.standing(as_of).filter(settlement_date__range=(first, last))
    priced_days = prices.order_by().values_list("settlement_date", flat=True)
    unpriced_days = unpriced.order_by().values_list("settlement_date", flat=True)
    return set(priced_days.union(unpriced_days))


def latest(day: date, period: int) -> IndicativePrice | None:
    """Return the latest version of a period's indicative price, if it has one."""
    return IndicativePrice.objects.filter(settlement_date=day, settlement_period=period).last()


def explain(price: IndicativePrice) -> SettledJson:
    """Return an indicative price's result with the steps of its calculation."""
    return replay(price, explain=True)


def replay(price: IndicativePrice, *, explain: bool = False) -> SettledJson:
    """Calculate an indicative price again from what it recorded.

    The providers' contributions and the warnings are copied from the stored result.
    """
    stored, held = price.result, price.market_index
    etlmo = None
    if price.etlmo_plus is not None and price.etlmo_minus is not None:
        etlmo = Etlmo(delivering=price.etlmo_plus, offtaking=price.etlmo_minus)
    market_index = []
    for contribution in stored["providers"]:
        provider = contribution["provider"]
        if provider in held:
            # A contribution has the effective price and volume. The engine takes those submitted.
            data = contribution | held[provider]
            market_index.append({key: data[key] for key in ProviderData._fields})
    period = _with_estimated_tlms(price.balancing, etlmo) | {"market_index": market_index}
    revision = stored.get("revision", 1)
    working = engine.price(
        period, stored["rules"], explain=explain, recorded=price.parameters, revision=revision
    )
    result: SettledJson = {
        **working,
        "providers": stored["providers"],
        "warnings": stored["warnings"],
    }
    if "revision" in stored:
        result["revision"] = revision
    return result


def calculate_day(day: date, *, terms: Terms, watched: bool, now: datetime) -> None:
    """Price a day's ended periods that have balancing data and no up-to-date price.

    If the day is `watched`, missing balancing data is reported in a notice. The caller holds the
    ledger.
    """
    held = standing_balancing(day, BalancingKind.INDICATIVE)
    ended = [period for period in calendar.periods(day) if calendar.period_end(day, period) <= now]
    if watched and (missing := [period for period in ended if period not in held]):
        _notify_balancing_missing(
            day, f"there is no indicative balancing data for {name_periods(missing)}", now
        )
    if not held:
        return
    balancing = BalancingPeriod.objects.in_bulk(held.values())
    standing = standing_in(DayReport.between(day, day, Feed.PERIOD))
    markets = effective_periods(day, thresholds_on(day, terms), standing, due=lambda _: True)
    earlier = IndicativePrice.objects.filter(settlement_date=day).select_related("balancing")
    newest = {price.settlement_period: price for price in earlier}
    etlmo, rules = Etlmo.objects.filter(from_date__lte=day).first(), rules_on(day)
    prices, faults = [], {}
    for period in sorted(held.keys() & ended):
        data, market, last = balancing[held[period]], markets[period - 1], newest.get(period)
        if last and _is_current(last, data, market, etlmo, rules):
            continue
        try:
            result = engine.price_with_market(_with_estimated_tlms(data, etlmo), market, rules)
        except Refused as refusal:
            faults[period] = refusal.findings[0].message
            continue
        result["revision"] = REVISION
        result["warnings"] += [
            cast(WarningJson, each.as_json()) for each in _warnings(market, etlmo)
        ]
        prices.append(
            IndicativePrice(
                settlement_date=day,
                settlement_period=period,
                version=last.version + 1 if last else 1,
                calculated_at=now,
                balancing=data,
                statement=terms.statement_on(day),
                market_index=_submitted_json(market),
                etlmo_plus=etlmo.delivering if etlmo else None,
                etlmo_minus=etlmo.offtaking if etlmo else None,
                parameters=parameters(rules, day),
                result=result,
            )
        )
    periods = name_periods(price.settlement_period for price in prices) if prices else ""
    trail.add_batch(Event.INDICATIVE, f"Prices for {periods} of {day}.", prices, now=now)
    _record_unpriced(day, rules, faults, now)


def _submitted_json(market: EffectivePeriod) -> dict[str, SubmittedJson]:
    return {
        each.provider: {
            "price": exact_text(each.submitted.price),
            "volume": exact_text(each.submitted.volume),
            "submission": each.submission_id,
        }
        for each in market.providers
        if each.submitted
    }


def _is_current(
    price: IndicativePrice,
    data: BalancingPeriod,
    market: EffectivePeriod,
    etlmo: Etlmo | None,
    rules: str,
) -> bool:
    """Say whether a stored price was calculated from these same inputs.

    Balancing data is compared by content, so that reloading a day to correct one period leaves the
    other periods alone.
    """
    losses = (etlmo.delivering, etlmo.offtaking) if etlmo else (None, None)
    return (
        (price.balancing.data, price.balancing.offtaking) == (data.data, data.offtaking)
        and price.market_index == _submitted_json(market)
        and price.result["providers"] == [each.as_json() for each in market.providers]
        and (price.etlmo_plus, price.etlmo_minus) == losses
        and price.result["rules"] == rules
    )


def _with_estimated_tlms(balancing: BalancingPeriod, etlmo: Etlmo | None) -> dict[str, object]:
    """Return a period's data with each action's TLM set to 1 plus its unit's ETLMO (V2.6.5).

    The TLM is 1 for a BSAD item, and for every action if there is no ETLMO.
    """
    offtaking = set(balancing.offtaking)

    def tlm(action: ActionJson) -> Decimal:
        if etlmo is None or "bm_unit" not in action:
            return ONE
        return ONE + (etlmo.offtaking if action["bm_unit"] in offtaking else etlmo.delivering)

    return balancing.data | {
        side: [action | {"tlm": tlm(action)} for action in balancing.data.get(side, [])]
        for side in SIDES
    }


def _warnings(market: EffectivePeriod, etlmo: Etlmo | None) -> list[Finding]:
    """Return a warning for each input that a price had to do without."""
    warnings = [
        Finding.warning(
            "market_index_missing",
            f"No Market Index Data was received from {each.provider}, so zero was substituted.",
            clause="V2.6.7",
            provider=each.provider,
        )
        for each in market.providers
        if each.submitted is None
    ]
    if not market.providers:
        message = "No provider is nominated for this day, so there is no market price."
        warnings.append(Finding.warning("no_statement", message, clause="T1.5.1"))
    if etlmo is None:
        message = "No ETLMO values are set for this day, so every loss multiplier was taken as 1."
        warnings.append(Finding.warning("etlmo_missing", message, clause="V2.6.5"))
    return warnings


def _notify_balancing_missing(day: date, problem: str, now: datetime) -> None:
    notify(
        NoticeKind.BALANCING_MISSING,
        [Role.TRANSMISSION, Role.BSCCO],
        f"Indicative prices for {day} are incomplete (V2.6.7): {problem}. Prices follow once "
        "the data is loaded. No further notice is sent for this day.",
        key=str(day),
        now=now,
        settlement_date=day,
    )


def _record_unpriced(day: date, rules: str, faults: dict[int, str], now: datetime) -> None:
    """Make a day's UnpricedPeriod records match `faults`, and send a notice if there are any.

    `faults` has, by period, why the rules could not price it.
    """
    new = set(faults)
    for earlier in UnpricedPeriod.standing().filter(settlement_date=day):
        if earlier.settlement_period in faults and earlier.rules == rules:
            new.remove(earlier.settlement_period)
        else:
            earlier.cleared_at = now
            earlier.save()
    for period in sorted(new):
        UnpricedPeriod.objects.create(
            settlement_date=day, settlement_period=period, rules=rules, found_at=now
        )
    if not faults:
        return
    notify(
        NoticeKind.INDICATIVE_UNPRICED,
        [Role.BSCCO, Role.TRANSMISSION, Role.BMRA],
        f"The indicative data for {name_periods(faults)} of {day} cannot be priced under {rules} "
        f"(V2.6.7). In period {min(faults)}: {faults[min(faults)]} Prices follow once the data "
        "or the choice of rules is corrected.",
        key=f"{day}:{rules}",
        now=now,
        settlement_date=day,
    )
