from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, time
from threading import Barrier

import pytest
from django.db import connection

from midp.common.findings import Refused
from midp.runs.models import Run, RunSchedule
from midp.runs.settling import execute
from midp.runs.timetable import schedule
from midp.runs.timetable.due import timetable_on
from midp.statements.models import Holiday
from settlement import calendar
from settlement.timetable import BUSINESS_DAYS_AFTER, days_due, due_date
from tests.factories import DAY, api, clock_at, codes, finished_run, load, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")

DECISION = {
    "reference": "Panel 351/04",
    "decision_date": "2024-06-13",
    "notification_date": "2024-06-28",
    "timetable": "Volume allocation on 20 June, settlement on 25 June.",
}


def sweep(at):
    schedule.start_due_runs(clock=clock_at(at))
    return sorted(str(run.settlement_date) for run in Run.objects.all())


def switch_on(from_date="2024-05-14", **options):
    RunSchedule.objects.create(run_type="II", from_date=from_date, start_time=time(9), **options)


@pytest.mark.parametrize(
    ("day", "run_type", "due"),
    [
        ("2024-03-28", "II", "2024-04-08"),  # 2, 3, 4, 5 and 8 April.
        ("2024-12-20", "II", "2024-12-31"),  # 23, 24, 27, 30 and 31 December.
        ("2024-05-07", "SF", "2024-05-30"),  # 27 May is a bank holiday.
    ],
)
def test_runs_fall_due_in_business_days(day, run_type, due):
    assert str(due_date(date.fromisoformat(day), run_type)) == due


@pytest.mark.parametrize("run_type", BUSINESS_DAYS_AFTER)
def test_every_day_is_listed_once_and_on_its_due_date(run_type):
    first, last = date(2024, 12, 14), date(2025, 1, 5)
    listed = [(day, on) for on in calendar.days(first, last) for day in days_due(run_type, on, on)]
    assert all(due_date(day, run_type) == on for day, on in listed)
    assert [day for day, _ in listed] == days_due(run_type, first, last) != []


def test_easter_is_settled_together_and_a_one_off_holiday_moves_it():
    Holiday.objects.create(date=date(2024, 4, 3), name="Made up")
    due = api("bmra").get("/api/v1/timetable/2024-04-09/").json()["due"]
    assert [(e["settlement_date"][5:], e["state"]) for e in due if e["run_type"] == "II"] == [
        (day, "overdue") for day in ("03-28", "03-29", "03-30", "03-31", "04-01")
    ]


def test_a_due_run_starts_once_at_its_local_time():
    load()
    switch_on()
    assert sweep("2024-05-14T07:59:59Z") == []
    assert sweep("2024-05-14T08:00Z") == sweep("2024-05-14T08:01Z") == ["2024-05-07"]


def test_a_schedule_that_is_off_starts_nothing():
    load()
    switch_on(enabled=False)
    assert sweep("2024-05-20T09:00Z") == []


def test_two_sweeps_at_once_start_one_run_and_report_one_block(transactional_db, monkeypatch, told):
    load()
    switch_on()
    both_have_looked, days_waiting = Barrier(2), schedule._days_waiting

    def look_then_wait(*args):
        days = days_waiting(*args)
        both_have_looked.wait(30)
        return days

    def in_a_thread(at):
        with closing(connection):
            return sweep(at)

    monkeypatch.setattr(schedule, "_days_waiting", look_then_wait)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(in_a_thread, ["2024-05-15T08:00Z"] * 2)) == [["2024-05-07"]] * 2
    assert told("run_blocked") == ["bscco", "saa"]


def test_after_an_outage_a_blocked_run_is_reported_once_and_starts_when_it_can(told):
    load(day=date(2024, 5, 8))
    switch_on()
    at = "2024-05-16T07:00Z"
    assert sweep(at) == sweep(at) == ["2024-05-08"]
    assert told("run_blocked") == ["bscco", "saa"]
    states = [entry.state for entry in timetable_on(DAY, clock_at(at)()).settlement_day]
    assert states[:2] == ["blocked", "upcoming"]
    assert "no balancing data" in signed_in("transmission").get(f"/timetable/?date={DAY}").text
    load()
    assert sweep(at) == ["2024-05-07", "2024-05-08"]


def test_blocked_runs_do_not_starve_the_rest():
    load()
    switch_on("2024-04-15")
    sweep("2024-05-14T08:00Z")
    assert sweep("2024-05-14T08:01Z") == ["2024-05-07"]


def test_a_run_tells_bscco_and_the_saa_of_a_provider_with_no_data(told):
    submit(report())
    load()
    finished_run()
    assert told("run_without_data") == ["bscco", "saa"]


def test_a_failed_run_is_reported(told, monkeypatch):
    def refuse(run):
        raise Refused.because("not_in_rules", "These rules have no flags.")

    load()
    monkeypatch.setattr(execute, "replay", refuse)
    assert finished_run().status == "failed"
    assert told("run_blocked") == ["bscco", "saa"]


def start(run_type="AH", **more):
    load()
    body = {"settlement_date": DAY, "run_type": run_type, **more}
    return api("saa").post("/api/v1/runs/", body, "json")


def test_an_ad_hoc_run_tells_parties_and_agents_of_the_decision(told):
    run = start(decision=DECISION).json()
    assert (run["findings"], run["decision"]["notification_date"]) == ([], "2024-06-28")
    assert told("ad_hoc_run") == ["bmra", "bscco", "parties", "saa"]


def test_a_decision_can_be_recorded_afterwards_but_only_once(told):
    started = start()
    assert (started.status_code, codes(started.json()["findings"])) == (202, ["decision_missing"])
    url = f"/api/v1/runs/{started.json()['id']}/decision/"
    answers = [api(role).post(url, DECISION, "json") for role in ("auditor", "bscco", "saa")]
    assert [answer.status_code for answer in answers] == [403, 201, 409]
    assert len(told("ad_hoc_run")) == 4


def test_a_decision_can_be_recorded_on_a_page():
    url, staff = f"/runs/{start().json()['id']}/decision/", signed_in("bscco")
    assert url in staff.get(f"/timetable/?date={DAY}").text
    assert staff.post(url, DECISION | {"decision_date": "2024-05-01"}).status_code == 400
    assert "Panel 351/04" in staff.post(url, DECISION, follow=True).text


@pytest.mark.parametrize(
    ("run_type", "fault"),
    [("SF", {}), ("AH", {"notification_date": "2024-06-12"}), ("AH", {"reference": ""})],
)
def test_a_faulty_decision_starts_no_run(run_type, fault):
    assert start(run_type, decision=DECISION | fault).status_code == 400
    assert not Run.objects.exists()
