"""The feed and `as_of`, over the same random sequences that the model checks."""

import os
from datetime import date
from random import Random

import pytest

from midp.runs.models import Run
from midp.statements.models import Holiday
from tests.workflows.acts import at, may
from tests.workflows.test_any_sequence import ACTIONS, DAYS, SPAN, START, Sequence


class Followed(Sequence):
    def fetch(self, first, last, query=""):
        days = self.get(f"market-index/?from={first}&to={last}{query}")["results"]
        prices = self.get(f"published/system-prices/?from={first}&to={last}&page_size=200{query}")
        return {
            (day := each["settlement_date"]): (
                each["periods"],
                [row for row in prices["results"] if row["settlement_date"] == day],
            )
            for each in days
        }

    def remove_holiday(self):
        Holiday.objects.filter(date=may(self.random.choice([8, 9, 10]))).delete()


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", 2))))
def test_a_follower_keeps_up_and_every_past_answer_can_be_had_again(seed):
    random, weights = Random(seed), {name: n for name, (n, _) in ACTIONS.items()}
    weights |= {"add_holiday": 3, "remove_holiday": 2}
    with at(START) as clock:
        portal = Followed(random, clock)
        mirror, after, past = portal.fetch(DAYS[0], DAYS[-1]), 0, {}
        for action in random.choices(list(weights), list(weights.values()), k=25):
            getattr(portal, action)()
            portal.sweep()
            for change in portal.get(f"changes/?after={after}&page_size=1000")["results"]:
                first = max(date.fromisoformat(change["first_date"]), DAYS[0])
                last = min(date.fromisoformat(change["last_date"]), DAYS[-1])
                mirror |= portal.fetch(first, last) if first <= last else {}
                after = change["id"]
            past[portal.model.now] = portal.fetch(DAYS[0], DAYS[-1])
            assert mirror == past[portal.model.now], action
            portal.wait(1 / 60)
        for instant, given in past.items():
            assert portal.fetch(DAYS[0], DAYS[-1], f"&as_of={instant.isoformat()}") == given
        assert Run.objects.exists()
        for run in portal.get(f"runs/?{SPAN}")["results"]:
            pinned = portal.get(f"runs/{run['id']}/")["periods"]
            then = portal.get(f"market-index/{run['settlement_date']}/?as_of={run['cut_off_at']}")
            # A run deems zero whatever is still awaited.
            for each in (each for period in then["periods"] for each in period["providers"]):
                if each["status"] == "awaited":
                    each |= {"status": "deemed_zero", "clause": "T4.4.4B(b)"}
            assert [p["providers"] for p in then["periods"]] == [p["providers"] for p in pinned]
