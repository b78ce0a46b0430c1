from datetime import date, datetime

import pytest
import time_machine

from midp.access.models import Role
from midp.access.tokens import service_user
from midp.notices.models import Notice
from midp.oversight.performance.monthly import send_performance_reports
from midp.statements.models import Contract
from midp.submissions.intake.history import import_history
from midp.submissions.intake.submit import submit_period
from midp.submissions.models import Channel
from midp.submissions.obligations.inability import give_notice
from midp.submissions.obligations.watch import watch_from
from tests.factories import DAY, api, clock_at, finished_run, load, report, submit

URL = "/api/v1/oversight/performance/?from=2024-05-07&to=2024-05-10"


@pytest.fixture(autouse=True)
def four_days(starter):
    """APXMIDP is on time on Tuesday, 90 minutes late on Wednesday, and silent on Thursday."""
    watch_from(DAY, today=DAY)
    sender = {"sent_by": service_user(Role.MIDP, "APXMIDP"), "channel": Channel.API}
    Contract.objects.get(provider="APXMIDP").service_levels.create(
        feed="daily_report", first_date=DAY, target_percent=95, late_credit=250, missing_credit=1000
    )
    for period, at in ((1, "2024-05-06T23:29Z"), (2, "2024-05-07T00:05Z")):
        submit_period(DAY, period, "50", "500", clock=clock_at(at), **sender)
    submit(report(values={3: ("50", "24"), 4: ("0", "0")}))
    give_notice(
        cause="Made up",
        expected_at=datetime.fromisoformat("2024-05-11T09:00Z"),
        settlement_date=date(2024, 5, 8),
        feeds=["daily"],
        clock=clock_at("2024-05-09T12:00Z"),
        **sender,
    )
    submit(report(date(2024, 5, 8), {1: ("51", "500")}), "2024-05-10T00:30Z")
    submit(report(values={1: ("52", "500")}, periods=[1]), "2024-05-20T09:00Z", reason="Corrected")
    import_history(report(date(2024, 5, 10)), "h.csv", clock=clock_at("2024-05-11T09:00Z"))
    load()
    finished_run(run_type="II")
    finished_run()


def test_each_feed_is_counted_and_imported_history_is_never_late():
    daily, live = api("midp").get(URL).json()["timeliness"]
    counts = ("on_time", "late", "missing", "most_minutes_late", "resubmissions", "imported_days")
    assert [daily[key] for key in counts] == [1, 1, 1, 90, 1, 1]
    assert [live[key] for key in counts] == [1, 1, 4 * 48 - 2, 5, 0, 0]


def test_the_report_gives_the_saas_counts_service_levels_and_inability_notices():
    answer = api("auditor").get(URL).json()
    assert [list(row.values()) for row in answer["totals"]] == [
        ["APXMIDP", 1, 0, 2, "1250.00"],
        ["N2EXMIDP", 0, 1, 48, "0.00"],
    ]
    (level,) = answer["service_levels"]
    assert (level["on_time_percent"], level["result"]) == ("33.333", "missed")
    assert [notice["in_time"] for notice in answer["inability_notices"]] == [True]


@pytest.mark.parametrize("job", ["performance", "review", "audit"])
def test_a_provider_sees_only_its_own_whatever_it_asks_for(job):
    with time_machine.travel(datetime.fromisoformat("2024-06-01T09:00Z")):
        url = f"/api/v1/oversight/{job}/?from=2024-05-07&to=2024-05-10&provider=APXMIDP"
        assert "APXMIDP" in api("bscco").get(url).text
        assert "APXMIDP" not in api("midp", "N2EXMIDP").get(url).text


def test_the_month_is_sent_once_its_last_deadline_has_passed():
    sent = Notice.objects.filter(kind="performance_report")
    send_performance_reports(clock_at("2024-06-03T22:59Z"))  # Friday the 31st is due on Monday.
    assert not sent.exists()
    for _ in range(2):
        send_performance_reports(clock_at("2024-06-03T23:00Z"))
    assert sorted(sent.values_list("recipient", flat=True)) == [
        "APXMIDP",
        "N2EXMIDP",
        "auditor",
        "bscco",
    ]
    assert "1 on time, 1 late, 22 missing" in sent.get(recipient="APXMIDP").message
    assert "APXMIDP" not in sent.get(recipient="N2EXMIDP").message
