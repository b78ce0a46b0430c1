"""The feed, the ETag and `as_of`, where no one has sent anything or no worker has run."""

import re
from datetime import datetime, timedelta

import pytest
from django.apps import apps
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from midp.audit import change_feed
from midp.runs.models import RuleChoice
from tests.factories import DAY, ON_TIME, api, finished_run, load, report, submit
from tests.midp.runs.indicative import test_indicative
from tests.workflows.acts import at, imported, may

SPAN = f"from={DAY}&to={DAY}"
ROUTES = [
    f"/api/v1/market-index/{DAY}/",
    f"/api/v1/indicative-prices/{DAY}/",
    f"/api/v1/calendar/{DAY}/",
    *(
        f"/api/v1/published/{name}/csv/?{SPAN}"
        for name in ("market-index", "period-feed", "system-prices", "indicative-prices")
    ),
    f"/bmrs/api/v1/datasets/MID?{SPAN}",
    f"/bmrs/api/v1/balancing/settlement/system-prices/{DAY}",
]
# Each is written only together with a record that the feed follows, or decides no answer.
PARTS = """
    submissions.dayreport submissions.reportedvalue statements.nomination statements.threshold
    statements.historicalholiday runs.balancingperiod runs.runperiod runs.earlycutoff
    statements.contract statements.historicalcontract audit.change audit.entry runs.run_balancing
"""


def fetched(route):
    answer = Client().get(route)
    return answer.getvalue(), answer["ETag"]


def feed():
    return api("saa").get("/api/v1/changes/?page_size=1000").json()["results"]


class Follower:
    def __init__(self):
        self.seen, self.answers = len(feed()), list(map(fetched, ROUTES))

    def notices_a_change(self):
        """Whether any answer differs. The feed must then name the day, and its ETag must differ."""
        answers = list(map(fetched, ROUTES))
        differing = [(a, b) for a, b in zip(self.answers, answers, strict=True) if a[0] != b[0]]
        named = [c for c in feed()[self.seen :] if c["first_date"] <= str(DAY) <= c["last_date"]]
        assert all(before[1] != after[1] for before, after in differing)
        assert named or not differing
        return bool(differing)


def test_the_feed_follows_every_table_that_a_public_route_reads():
    load(), submit(report()), finished_run()
    test_indicative.indicative(), test_indicative.swept(ON_TIME)
    with CaptureQueriesContext(connection) as queries:
        list(map(fetched, ROUTES))
    read = set(re.findall(r'(?:FROM|JOIN) "?(\w+)', " ".join(each["sql"] for each in queries)))
    followed = {*change_feed.AFFECTED_DAYS, *map(apps.get_model, PARTS.split())}
    assert "runs_voiding" in read
    read.remove("django_migrations")  # It decides only whether there is an answer at all.
    assert read - {model._meta.db_table for model in followed} == set()


@pytest.mark.parametrize(
    "instant",
    [
        pytest.param("2024-05-05T23:00Z", id="it becomes tomorrow"),
        pytest.param("2024-05-06T23:30Z", id="its first period ends"),
        pytest.param("2024-05-08T23:00Z", id="its deadline passes"),
    ],
)
def test_the_clock_alone_is_announced_with_no_worker(instant):
    imported(report(may(1)), "2024-05-02T09:00Z")
    moment = datetime.fromisoformat(instant)
    with at(moment - timedelta(seconds=1)):
        follower = Follower()
    with at(moment):
        assert follower.notices_a_change()


def test_an_earlier_first_day_is_announced_for_the_days_that_it_uncovers():
    with at("2024-05-20T09:00Z"):
        imported(report(may(10)), "2024-05-20T09:00Z")
        follower = Follower()
        imported(report(may(1)), "2024-05-20T09:00Z")
        assert follower.notices_a_change()


def test_a_price_that_is_withdrawn_is_announced_and_as_of_remembers_it():
    route, instants = f"/api/v1/published/indicative-prices/?{SPAN}", []

    def step(minute, action):
        instant = f"2024-05-08T10:{minute:02}Z"
        with at(instant):
            action()
            follower = Follower()
            test_indicative.swept(instant)
            assert follower.notices_a_change()
            instants.append((instant, fetched(route)[0]))

    net_bsad = {"periods": [{"settlement_period": 1, "bsad": {"ebva": "10", "ebca": "500"}}]}
    step(1, lambda: test_indicative.indicative(net_bsad))
    step(2, lambda: RuleChoice.objects.create(from_date=DAY, rules="p305"))
    step(3, lambda: RuleChoice.objects.get().delete())
    for instant, body in instants:
        assert fetched(f"{route}&as_of={instant}")[0] == body


def test_as_of_leaves_out_a_report_that_had_arrived_and_was_not_yet_stored():
    submit(report(), "2024-05-08T09:00:10Z", arrived_at=datetime.fromisoformat(ON_TIME))
    statuses = [
        Client().get(f"{ROUTES[0]}?as_of=2024-05-08T09:00:{second}Z").json()["periods"][0]
        for second in ("09", "10")
    ]
    assert [each["providers"][0]["status"] for each in statuses] == ["awaited", "submitted"]


@pytest.mark.parametrize(
    "route", ["market-index/", "published/market-index/csv/", "published/system-prices/csv/"]
)
def test_as_of_has_the_default_range_of_its_instant(route):
    load(), submit(report()), finished_run()
    with at("2024-06-01T09:00Z"):
        then = fetched(f"/api/v1/{route}")[0]
    later = may(31) + timedelta(days=60)
    load(day=later), finished_run(later, at="2024-09-01T09:00Z")
    assert fetched(f"/api/v1/{route}?as_of=2024-06-01T09:00Z")[0] == then
