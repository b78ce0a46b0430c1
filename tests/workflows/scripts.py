"""Seeded scripts of ordinary actions. Each is drawn up front, so that it can be played again."""

import json
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from random import Random
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from midp.access.models import Role
from midp.access.tokens import service_user
from midp.common.findings import Refused
from midp.runs.balancing.loading import load_balancing
from midp.runs.indicative import sweep as indicative
from midp.runs.models import Etlmo, RuleChoice, Run, RunSchedule, RunTimetable
from midp.runs.settling.decisions import Decision, record_decision
from midp.runs.settling.execute import execute
from midp.runs.settling.start import start_run
from midp.runs.settling.voiding import void_run
from midp.runs.timetable.schedule import start_due_runs
from midp.statements.contracts import renew_contract, terminate_contract
from midp.statements.models import Contract, Holiday
from midp.submissions.intake.submit import submit_period
from midp.submissions.models import Excusal, Feed
from midp.submissions.obligations import excusals
from midp.submissions.obligations.watch import watch_from
from settlement.calendar import period_end
from tests.factories import balancing, load, report, submit
from tests.midp.statements.factories import approved
from tests.midp.submissions.told import swept
from tests.workflows.acts import at, imported, may

PROVIDERS = ["APXMIDP", "N2EXMIDP"]
DAYS = [may(7), may(8)]  # Their reports are due as the 8th and the 9th end.
PERIODS = [20, 48]  # The only ones that are sent singly.
START = datetime(2024, 5, 7, 6, tzinfo=UTC)
END = datetime(2024, 5, 11, 6, tzinfo=UTC)
STEPS = 22
SECOND = timedelta(seconds=1)
WHY = "Made up"

# What each argument is drawn from.
CHOICES = {
    "provider": [*PROVIDERS, "APXMIDP"],
    "providers": [PROVIDERS, PROVIDERS[:1], PROVIDERS[1:]],
    "feed": list(Feed),
    "day": DAYS,
    "only_day": [None, *DAYS],
    "from_day": [may(6), may(7), may(8), may(9)],
    "holiday": [may(8), may(9)],
    "period": PERIODS,
    "periods": [range(1, 49), range(1, 49), range(1, 48), [48]],
    "value": [(20, 500), (50, 500), (60, 100), (70, 10)],
    "threshold": ["25", "200"],
    "rate": [1, 3],
    "rules": ["p305", "p305", "p78"],
    "has_bsad": [True, False],
    "offer": ["80", "90"],
    "run_type": ["II", "SF", "SF", "R1", "AH"],
    "business_days": [1, 2, 3],
}
# How often each act is drawn, and its arguments.
ACTS = {
    "send": (8, "provider feed day period periods value"),
    "load_history": (4, "providers feed only_day periods value"),
    "approve": (4, "from_day providers threshold"),
    "end_contract": (2, "provider from_day"),
    "renew": (3, ""),
    "terminate": (2, "provider from_day"),
    "sign": (2, "provider from_day rate"),
    "add_holiday": (3, "holiday"),
    "delete_holiday": (2, ""),
    "excuse": (2, "provider feed day"),
    "withdraw_excusal": (1, ""),
    "move_watch": (2, "from_day"),
    "load_indicative": (3, "day period has_bsad offer"),
    "choose_rules": (2, "day rules"),
    "set_losses": (1, "day rate"),
    "load_balancing": (1, "day offer"),
    "run": (4, "day run_type"),
    "void": (1, ""),
    "decide": (1, ""),
    "set_timetable": (1, "business_days"),
    "start_due_runs": (2, ""),  # No mere sweep: its instant is the cut-off of what it starts.
}


class Step(NamedTuple):
    at: datetime
    act: str
    arguments: dict


def draw(seed):
    random = Random(seed)

    def arguments(act):
        return {name: random.choice(CHOICES[name]) for name in ACTS[act][1].split()}

    def ordinary(instant):
        """Drawn again if it could only be refused, as its day has not ended."""
        (act,) = random.choices(list(ACTS), [weight for weight, _ in ACTS.values()])
        given = arguments(act)
        is_whole_day = act in ("run", "load_history") or given.get("feed") == Feed.DAILY
        is_early = is_whole_day and instant < period_end(given.get("day", DAYS[0]), 48)
        return ordinary(instant) if is_early else Step(instant, act, given)

    def batch(deadline, **alike):
        """Uploads that arrive either side of a deadline, and are all stored after it."""
        alike["provider"] = random.choice(PROVIDERS)
        seconds = sorted(random.sample([-3, -2, -1, 0, 1, 2], random.choice([2, 3])))
        uploads = [
            arguments("send") | alike | {"arrived_at": deadline + each * SECOND} for each in seconds
        ]
        return Step(deadline + 5 * SECOND, "batch", {"uploads": uploads})

    slot = timedelta(minutes=10)
    slots = random.sample(range((END - START) // slot), STEPS)
    steps = [ordinary(START + (n + 0.5) * slot) for n in slots]
    day, grace = random.choice(DAYS), timedelta(days=random.choice([1, 1, 2]))
    steps.append(batch(period_end(day, 48) + grace, feed=Feed.DAILY, day=day))
    day = random.choice(DAYS)
    steps.append(batch(period_end(day, 20), feed=Feed.PERIOD, day=day, period=20))
    steps.append(Step(START, "move_watch", {"from_day": random.choice([may(7), *DAYS])}))
    if random.random() < 0.4:
        steps.append(Step(START + 10 * SECOND, "end_contract", arguments("end_contract")))
    return sorted(steps, key=lambda step: step.at)


def set_the_scene():
    """Rates for both providers, balancing data for each day, and a schedule for SF runs."""
    with at(START - timedelta(hours=1)):
        for contract in Contract.objects.all():
            _set_rates(contract, 2)
        for day in DAYS:
            load(day=day, at=timezone.now())
        Acts.set_timetable(2)
        RunSchedule.objects.create(run_type="SF", from_date=may(9), start_time=time(6))


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def play(script, sweeps, order=list):
    """Play a script, pausing at each instant at which an answer may have changed.

    Each pause yields what has just happened: an act, "wait" or "sweep". `sweeps` is the chance
    that the workers run after each act, and `order` is that in which a batch is stored. The
    workers always catch up at the end.
    """
    random = Random(0)

    def maybe_sweep(chance=sweeps):
        if random.random() < chance:
            clock.shift(SECOND)
            catch_up()
            yield "sweep"

    with at(START) as clock:
        for step in script:
            clock.move_to(step.at)
            yield "wait"
            acts = [(step.act, step.arguments)]
            if step.act == "batch":
                acts = [("send", upload) for upload in order(step.arguments["uploads"])]
                yield from maybe_sweep()
            for act, arguments in acts:
                clock.shift(SECOND)
                print(timezone.now(), act, arguments)  # Shown on failure.
                with suppress(Refused):
                    getattr(Acts, act)(**arguments)
                yield act
                yield from maybe_sweep()
        clock.move_to(END)
        yield "wait"
        yield from maybe_sweep(1)
        yield "end"


def catch_up():
    print(timezone.now(), "sweep")
    swept(timezone.now())
    indicative.sweep(clock=timezone.now)
    for run in Run.objects.unfinished().order_by("id"):
        execute(run.id, clock=timezone.now)


class Acts:
    """What people do. One that has nothing to act on does nothing."""

    @staticmethod
    def send(provider, feed, day, period, periods, value, arrived_at=None):
        options = {"reason": WHY, "arrived_at": arrived_at}
        if feed == Feed.DAILY:
            content = _report(provider, day, periods, value)
            submit(content, timezone.now(), provider=provider, allow_gaps=True, **options)
        else:
            options |= {"sent_by": service_user(Role.MIDP, provider), "channel": "api"}
            submit_period(day, period, *value, clock=timezone.now, **options)

    @staticmethod
    def load_history(providers, feed, only_day, periods, value):
        files = [_report(each, day, periods, value) for each in providers for day in DAYS]
        imported(b"".join(files), timezone.now(), feed=feed, settlement_date=only_day)

    @staticmethod
    def approve(from_day, providers, threshold):
        approved(from_day, dict.fromkeys(providers, threshold), timezone.now())

    @staticmethod
    def end_contract(provider, from_day):
        contract = _newest_contract(provider)
        if contract.first_date <= from_day and not contract.termination_date:
            contract.last_date = from_day
            contract.save()

    @staticmethod
    def renew():
        ending = Contract.objects.filter(last_date__isnull=False, termination_date=None)
        if contract := ending.filter(renewal=None).first():
            renew_contract(contract, reference=str(timezone.now()), last_date=None, **_by_staff())

    @staticmethod
    def terminate(provider, from_day):
        contract = _newest_contract(provider)
        from_day = max(contract.first_date, min(from_day, contract.last_date or from_day))
        terminate_contract(contract, termination_date=from_day, reason=WHY, **_by_staff())

    @staticmethod
    def sign(provider, from_day, rate):
        terms = {"reference": str(timezone.now()), "first_date": from_day}
        _set_rates(Contract.objects.create(provider_id=provider, **terms), rate)

    @staticmethod
    def add_holiday(holiday):
        Holiday.objects.get_or_create(date=holiday, name=WHY)

    @staticmethod
    def delete_holiday():
        if holiday := Holiday.objects.last():
            holiday.delete()

    @staticmethod
    def excuse(provider, feed, day):
        span = {"first_date": day, "last_date": day}
        excusals.excuse(provider=provider, feed=feed, reason=WHY, **span, **_by_staff())

    @staticmethod
    def withdraw_excusal():
        if excusal := Excusal.objects.filter(withdrawal=None).order_by("id").first():
            excusals.withdraw(excusal, WHY, **_by_staff())

    @staticmethod
    def move_watch(from_day):
        watch_from(from_day, today=timezone.localdate(), clock=timezone.now)

    @staticmethod
    def load_indicative(day, period, has_bsad, offer):
        body = balancing(day, periods=[period], price=offer)
        if has_bsad:  # Net, so that p305 cannot price it.
            body["periods"][0]["bsad"] = {"ebva": "10", "ebca": "500"}
        options = {"sent_by": service_user(Role.TRANSMISSION), "clock": timezone.now}
        load_balancing(day, body, json.dumps(body).encode(), kind="indicative", **options)

    @staticmethod
    def choose_rules(day, rules):
        RuleChoice.objects.update_or_create(from_date=day, defaults={"rules": rules})

    @staticmethod
    def set_losses(day, rate):
        losses = {"delivering": Decimal(-rate) / 100, "offtaking": 0}
        Etlmo.objects.update_or_create(from_date=day, defaults=losses)

    @staticmethod
    def load_balancing(day, offer):
        load(balancing(day, periods=PERIODS, price=offer), day, timezone.now())

    @staticmethod
    def run(day, run_type):
        start_run(day, run_type, started_by=service_user(Role.SAA), clock=timezone.now)

    @staticmethod
    def void():
        if run := Run.objects.filter(voiding=None).order_by("id").last():
            void_run(run, WHY, **_by_staff())

    @staticmethod
    def decide():
        decision = Decision(WHY, timezone.localdate(), timezone.localdate(), WHY)
        for run in Run.objects.filter(run_type="AH", decision=None, voiding=None):
            record_decision(run, decision, recorded_by=service_user(Role.SAA), clock=timezone.now)

    @staticmethod
    def set_timetable(business_days):
        timings = {"ii": None, "sf": business_days}
        RunTimetable.objects.update_or_create(from_date=DAYS[0], defaults=timings)

    @staticmethod
    def start_due_runs():
        start_due_runs(clock=timezone.now)


def _report(provider, day, periods, value):
    return report(day, dict.fromkeys(periods, value), provider=provider, periods=periods)


def _by_staff():
    return {"by": service_user(Role.BSCCO), "clock": timezone.now}


def _newest_contract(provider):
    return Contract.objects.filter(provider=provider).latest("id")


def _set_rates(contract, rate):
    for feed, late in (("daily_report", 250 * rate), ("period_data", rate)):
        rates = {"target_percent": 95, "late_credit": late, "missing_credit": 4 * late}
        contract.service_levels.create(feed=feed, first_date=date(2024, 1, 1), **rates)
