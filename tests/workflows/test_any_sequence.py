"""Seeded random sequences of ordinary actions, checked against a model on every surface."""

import os
from collections import Counter
from datetime import UTC, datetime, timedelta
from random import Random

import pytest
from django.utils import timezone

from midp.common.findings import Refused
from midp.oversight.verification.verify import problems
from midp.runs.settling.execute import execute
from midp.statements.models import Holiday
from midp.submissions.models import Miss
from midp.submissions.obligations.watch import watch_from
from settlement.calendar import days
from tests.factories import api, load, report, submit
from tests.midp.statements.factories import approved
from tests.midp.submissions.told import swept
from tests.workflows.acts import at, imported, may, published, with_credits
from tests.workflows.model import ORDER, PERIODS, Model, Settled, end_of

DAYS = days(may(7), may(9))
SPAN = f"from={DAYS[0]}&to={DAYS[-1]}"
START = datetime(2024, 5, 8, 6, tzinfo=UTC)
STEPS = 36


class Sequence:
    """Does each action to the portal and to the model. N2EXMIDP always sends zero in time."""

    def __init__(self, random, clock):
        self.random, self.clock = random, clock
        self.model = Model(START, DAYS, random.choice(DAYS[:2]))
        self.staff, self.saa = api("bscco"), api("saa")
        self.files, self.other_sent = set(), set()
        with_credits()
        watch_from(self.model.watched_from, today=may(6))
        for day in DAYS:
            load(day=day)
        self.wait(0)

    def ended_day(self):
        return self.random.choice([day for day in DAYS if end_of(day) <= self.model.now])

    def rows(self):
        day, price = self.ended_day(), self.random.choice([20, 50, 60])
        periods = self.random.choice([PERIODS, PERIODS, PERIODS[:47], [48], [1]])
        content = report(day, dict.fromkeys(periods, (price, "500")), periods=periods)
        return day, price, periods, content

    def wait(self, hours=None):
        self.model.now += timedelta(
            hours=self.random.choice([5, 11, 17]) if hours is None else hours
        )
        self.clock.move_to(self.model.now)
        for day in set(DAYS) - self.other_sent:
            if end_of(day) <= self.model.now:
                self.other_sent.add(day)
                zeros = report(day, dict.fromkeys(PERIODS, (0, 0)), provider="N2EXMIDP")
                submit(zeros, self.model.now, provider="N2EXMIDP")

    def submit(self):
        (day, price, periods, content), model = self.rows(), self.model
        try:
            outcome = submit(content, model.now, reason="Made up", allow_gaps=True)
        except Refused:
            assert not model.may_send(day)
            return
        assert model.may_send(day)
        assert outcome.created == any(model.sent.get((day, p), [0])[0] != price for p in periods)
        for period in periods:
            model.sent[day, period] = price, model.sent.get((day, period), (0, model.now))[1]

    def load_history(self):
        (day, price, periods, content), model = self.rows(), self.model
        imported(content, model.now)
        theirs = [period for period in periods if (day, period) not in model.sent]
        if content not in self.files and any(model.price(day, p) != price for p in theirs):
            self.files.add(content)
            for key in ((day, period) for period in theirs):
                model.imported[key] = price, model.imported.get(key, (0, model.now))[1]

    def approve(self):
        first, volume = self.random.choice(DAYS), self.random.choice([25, 25, 600, None])
        own = {} if volume is None else {"APXMIDP": str(volume)}
        approved(first, {"N2EXMIDP": "25"} | own, self.model.now)
        self.model.approvals.append((self.model.now, first, volume))

    def add_holiday(self):
        day = self.random.choice(days(may(8), may(10)))
        Holiday.objects.get_or_create(date=day, name="Made up")
        self.model.holidays.setdefault(day, self.model.now)

    def excuse(self):
        day = self.random.choice(DAYS)
        body = {"provider": "APXMIDP", "first_date": day, "last_date": day, "reason": "Made up"}
        assert self.staff.post("/api/v1/excusals/", body, "json").status_code == 201
        self.model.excused.add(day)

    def run(self):
        day, model = self.random.choice(DAYS), self.model
        body = {"settlement_date": day, "run_type": self.random.choice(["II", "AH", *ORDER])}
        answer = self.saa.post("/api/v1/runs/", body, "json")
        assert answer.status_code == (202 if end_of(day) <= model.now else 409)
        if answer.status_code == 202:
            execute(answer.json()["id"], clock=timezone.now)
            lacking = model.threshold(day) and None in (model.price(day, p) for p in PERIODS)
            ssp = [str(model.counts(day, period) or 80) for period in (1, 48)]
            early = bool(lacking) and model.now < model.deadline(day)
            model.runs.append(Settled(answer.json()["id"], day, body["run_type"], ssp, early))

    def void(self):
        if run := self.random.choice([None, *(run for run in self.model.runs if not run.void)]):
            self.staff.post(f"/api/v1/runs/{run.id}/void/", {"reason": "Made up"}, "json")
            run.void = True

    def decide(self):
        today = timezone.localdate()
        body = {"reference": "x", "decision_date": today, "notification_date": today}
        for run in self.model.runs:
            if run.run_type == "AH":
                self.saa.post(f"/api/v1/runs/{run.id}/decision/", body | {"timetable": "x"}, "json")
                run.decided = True

    def sweep(self):
        swept(self.model.now)
        self.model.record_misses()

    def get(self, path):
        return self.staff.get(f"/api/v1/{path}").json()

    def check_values(self):
        for day in DAYS:
            periods = self.get(f"market-index/{day}/")["periods"]
            shown = [
                period["market_price"] and int(period["market_price"][:2]) for period in periods
            ]
            assert shown == [self.model.counts(day, period) for period in PERIODS]

    def check_owed(self):
        outcomes = {day: self.model.outcome(day) for day in DAYS}
        counts = Counter(outcomes.values())
        figures = self.get(f"oversight/performance/?{SPAN}&provider=APXMIDP")
        daily = (figures["timeliness"] or [{}])[0]
        for key in ("on_time", "late", "missing", "excused"):
            assert (key, daily.get(key, 0)) == (key, counts[key])
        charged = sum(int(row["credits"][:-3]) for row in figures["totals"])
        assert charged == 250 * counts["late"] + 1000 * counts["missing"]

        failures = {"late": "late", "missing": "overdue", "excused": "excused"}
        listed = self.get(f"days/?{SPAN}&provider=APXMIDP")["results"]
        states = {
            d["settlement_date"]: d["state"] for d in listed if d["state"] in failures.values()
        }
        assert states == {str(day): failures[o] for day, o in outcomes.items() if o in failures}

        recorded = Miss.objects.filter(provider="APXMIDP", feed="daily", settlement_date__in=DAYS)
        assert (
            set(recorded.values_list("settlement_date", "settlement_period")) == self.model.missed
        )

    def check_published(self):
        chosen = {day: run for day in DAYS if (run := self.model.published(day))}
        for day in DAYS:
            expected = (
                [(chosen[day].run_type, ssp) for ssp in chosen[day].ssp]
                if day in chosen
                else [None] * 2
            )
            assert [published(day, period) for period in (1, 48)] == expected
        listed = self.get("runs/")["results"]
        assert {run["id"] for run in listed if run["published"]} == {r.id for r in chosen.values()}


# How often each action is taken, and what it can bear on.
ACTIONS = {
    "wait": (6, "owed"),
    "submit": (6, "values owed"),
    "load_history": (4, "values owed"),
    "approve": (2, "values owed published"),
    "add_holiday": (1, "owed published"),
    "excuse": (1, "owed"),
    "run": (6, "published"),
    "void": (1, "published"),
    "decide": (1, "published"),
    "sweep": (3, "owed"),
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", 3))))
def test_every_surface_agrees_with_the_model_after_each_action(seed):
    random = Random(seed)
    with at(START) as clock:
        sequence = Sequence(random, clock)
        weights = [weight for weight, _ in ACTIONS.values()]
        for action in random.choices(list(ACTIONS), weights, k=STEPS):
            print(sequence.model.now, action)  # Shown on failure.
            getattr(sequence, action)()
            sequence.wait(1 / 60)
            for answer in ACTIONS[action][1].split():
                getattr(sequence, f"check_{answer}")()
        sequence.check_values(), sequence.check_owed(), sequence.check_published()
    assert list(problems()) == []
