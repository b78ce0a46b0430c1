"""Calculating a run from its pinned inputs. It is safe to repeat, or to do twice at once."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.urls import reverse

from midp.access.models import Role
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Refused
from midp.common.leases import not_leased, take_lease
from midp.common.ledger import Clock, ledger
from midp.common.queue import enqueue
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import notify
from midp.runs.engine import SettledJson, price_with_market, with_market
from midp.runs.models import Run, RunPeriod, RunStatus
from midp.runs.results import day_page
from midp.runs.settling.publishing import EXPLANATIONS, reasons_unpublished_on
from midp.runs.settling.start import EXECUTE_RUN
from midp.submissions.effective import EffectivePeriod, Thresholds, effective_periods
from midp.submissions.models import Feed
from midp.submissions.standing import Standing, standing_in
from settlement.market_index import Status
from settlement.pricing import REVISION

# Short, so that a dead worker's run soon moves on. A slow run that outlasts it is merely worked
# out twice, and only the first to finish stores its results.
LEASE = timedelta(seconds=30)


def pinned_thresholds(run: Run) -> Thresholds:
    """Return the liquidity thresholds that a run pinned, by provider and period."""
    return {
        provider: {period: Decimal(volume) for period, volume in enumerate(volumes, start=1)}
        for provider, volumes in run.thresholds.items()
    }


def pinned_standing(run: Run) -> Standing:
    """Return which submitted values stand among the reports that a run pinned.

    A run replays under the revision that finished it. In revision 1 the latest report won whatever
    its origin, so a later import could override a provider's own.
    """
    return standing_in(run.reports.all(), by_origin=run.revision != 1)


def pinned_market(run: Run, instead: Thresholds | None = None) -> list[EffectivePeriod]:
    """Return each period's effective Market Index Data for a run.

    Whatever had not arrived by the cut-off is deemed zero (T4.4.4B(b)). Give `instead` to see the
    effect of other thresholds.
    """
    thresholds = pinned_thresholds(run) if instead is None else instead
    standing = pinned_standing(run)
    return effective_periods(run.settlement_date, thresholds, standing, due=lambda _: True)


def replay(run: Run) -> list[SettledJson]:
    """Calculate every period's result from the run's pinned inputs alone. Nothing is stored."""
    balancing = dict(run.balancing.values_list("settlement_period", "data"))
    return [
        price_with_market(
            balancing[market.settlement_period],
            market,
            run.rules,
            recorded=run.parameters,
            revision=run.revision,
        )
        for market in pinned_market(run)
    ]


def explain(run: Run, period: int) -> SettledJson:
    """Calculate one period of a run again, and return its result with the steps."""
    balancing = run.balancing.get(settlement_period=period).data
    market = pinned_market(run)[period - 1]
    return price_with_market(
        balancing, market, run.rules, explain=True, recorded=run.parameters, revision=run.revision
    )


def pinned_period(run: Run, period: int) -> dict[str, object]:
    """Return one period of a run as the engine takes it, with its Market Index Data."""
    balancing = run.balancing.get(settlement_period=period).data
    return with_market(balancing, pinned_market(run)[period - 1])


def execute(run_id: int, *, clock: Clock) -> None:
    """Calculate a run and store its results, or mark it failed if its inputs cannot be priced.

    It does nothing if the run has finished or another worker holds its lease.
    """
    unfinished = Run.objects.unfinished()
    if not take_lease(
        unfinished, run_id, "claimed_until", LEASE, clock(), status=RunStatus.RUNNING
    ):
        return
    run = Run.objects.get(id=run_id)
    try:
        _finish(run, RunStatus.COMPLETE, clock, results=replay(run))
    except Refused as refusal:
        # The inputs cannot change, so trying again is no use. Any other error leaves the run for
        # the next sweep.
        _finish(run, RunStatus.FAILED, clock, results=[], error=str(refusal))


def requeue_unfinished(now: datetime) -> None:
    """Queue again the runs whose message was lost or whose worker died."""
    unclaimed = not_leased(Run.objects.unfinished(), "claimed_until", now)
    for run_id in unclaimed.order_by("id").values_list("id", flat=True)[:100]:
        enqueue(EXECUTE_RUN, run_id)


def _finish(
    run: Run, status: RunStatus, clock: Clock, *, results: list[SettledJson], error: str = ""
) -> None:
    """Store a run's outcome and send its notices, unless another worker has finished it first."""
    with ledger(clock) as now:
        outcome = {"status": status, "finished_at": now, "error": error, "revision": REVISION}
        if not Run.objects.unfinished().filter(id=run.id).exists():
            return
        Run.objects.filter(id=run.id).update(**outcome)
        RunPeriod.objects.bulk_create(
            RunPeriod(run=run, settlement_period=result["settlement_period"], result=result)
            for result in results
        )
        trail.record(Event.RUN, f"{run} is {status}.", now=now, about=run)
        _notify_finished(run, status, now)
        if status == RunStatus.FAILED:
            _notify_failed(run, error, now)
        else:
            _notify_absent_providers(run, results, now)


def _notify_finished(run: Run, status: RunStatus, now: datetime) -> None:
    why_not = reasons_unpublished_on([run.settlement_date])[run]
    prices = f"It is not published. {EXPLANATIONS[why_not]}" if why_not else "It is published."
    notify(
        NoticeKind.RUN_COMPLETE,
        [Role.SAA],
        f"{run} has failed." if status == RunStatus.FAILED else f"{run} is complete. {prices}",
        key=str(run.pk),
        now=now,
        settlement_date=run.settlement_date,
        link=reverse("run", args=[run.pk]),
    )


def _notify_failed(run: Run, error: str, now: datetime) -> None:
    notify(
        NoticeKind.RUN_BLOCKED,
        [Role.SAA, Role.BSCCO],
        f"{run} failed. Correct its inputs and start another run. {error}",
        key=f"failed:{run.pk}",
        now=now,
        settlement_date=run.settlement_date,
        link=day_page(run.settlement_date),
    )


def _notify_absent_providers(run: Run, results: list[SettledJson], now: datetime) -> None:
    """Send a notice for each nominated provider that was deemed zero in every period."""
    with_data = {
        each["provider"]
        for result in results
        for each in result["providers"]
        if each["status"] != Status.DEEMED_ZERO
    }
    for provider in sorted(run.thresholds.keys() - with_data):
        notify(
            NoticeKind.RUN_WITHOUT_DATA,
            [Role.BSCCO, Role.SAA],
            f"{run} found no Market Index Data from {provider} (T1.5A.5(b)). Its price and "
            "volume were deemed zero in every period (T4.4.4B(b)).",
            key=f"{run.pk}:{provider}",
            now=now,
            provider=provider,
            settlement_date=run.settlement_date,
            feed=Feed.DAILY,
            link=day_page(run.settlement_date),
        )
