from datetime import time

import pytest
from django.utils import timezone

from midp.runs.models import BlockedRun, Run, RunSchedule, RunTimetable
from midp.runs.settling.execute import execute
from midp.runs.settling.reruns import RerunProgress
from midp.runs.timetable.schedule import start_due_runs
from tests.factories import (
    DAY,
    api,
    balancing,
    clock_at,
    codes,
    finished_run,
    load,
    report,
    signed_in,
    submit,
)
from tests.midp.runs.timetable.test_timetable import DECISION
from tests.midp.statements.factories import approved
from tests.workflows.acts import at, board, imported, may, performance, published

SF_DUE, R1_DUE = "2024-05-30T09:00Z", "2024-06-26T09:00Z"


def work():
    for run in Run.objects.unfinished().order_by("id"):
        execute(run.pk, clock=timezone.now)


def start(run_type):
    """By API, and worked out. The answer is the run as it then reads."""
    saa = api("saa")
    started = saa.post("/api/v1/runs/", {"settlement_date": DAY, "run_type": run_type}, "json")
    work()
    return saa.get(f"/api/v1/runs/{started.json()['id']}/").json()


def standings():
    runs = api("saa").get("/api/v1/runs/").json()["results"]
    assert all(run["published"] == (run["unpublished_because"] is None) for run in runs)
    return [(run["run_type"], run["unpublished_because"]) for run in reversed(runs)]


def schedule(**first_due):
    for run_type, day in first_due.items():
        RunSchedule.objects.create(run_type=run_type, from_date=day, start_time=time(9))


def sweep(instant):
    start_due_runs(clock=clock_at(instant))
    work()


def void(run_id, reason="Wrong balancing data"):
    return api("bscco").post(f"/api/v1/runs/{run_id}/void/", {"reason": reason}, "json")


@pytest.mark.parametrize(
    ("now", "status"), [("2024-05-07T22:59Z", 409), ("2024-05-07T23:00Z", 202)]
)
def test_only_a_day_that_has_not_ended_is_refused(now, status):
    load()
    with at(now):
        answer = api("saa").post(
            "/api/v1/runs/", {"settlement_date": DAY, "run_type": "SF"}, "json"
        )
    assert answer.status_code == status
    assert ("day_not_ended" in codes(answer.json()["findings"])) == (status == 409)


def test_a_run_cut_off_while_a_report_is_awaited_is_not_published_and_the_scheduled_one_follows():
    load(), schedule(SF="2024-05-30")
    with at("2024-05-08T08:00Z"):
        early = start("SF")
    assert "before_deadline" in codes(early["findings"])
    assert (early["status"], published()) == ("complete", None)
    submit(report())
    sweep(SF_DUE)
    assert (standings(), published()) == ([("SF", "before_deadline"), ("SF", None)], ("SF", "50"))


def test_an_early_ii_run_is_told_what_is_deemed_zero_but_not_that_it_will_go_unpublished():
    load(), submit(report())
    with at("2024-05-08T10:00Z"):
        page = signed_in("saa").post("/runs/new/", {"date": DAY, "run_type": "II"})
        early = start("II")
    assert codes(page.context["findings"]) == ["market_index_missing"]
    assert (early["findings"], early["unpublished_because"]) == ([], "interim")


def test_a_run_before_the_deadline_is_published_if_every_report_is_in():
    load(), submit(report()), submit(report(provider="N2EXMIDP"), provider="N2EXMIDP")
    with at("2024-05-08T10:00Z"):
        assert codes(start("SF")["findings"]) == ["before_due_date"]
    assert published() == ("SF", "50")


@pytest.fixture
def final_run_then_initial():
    """The id of an RF run that had no report, and after which an SF run had one."""
    load()
    final = start("RF")
    assert codes(final["findings"]) == ["earlier_run_missing"]
    submit(report(), "2024-06-01T09:00Z")
    assert codes(start("SF")["findings"]) == ["out_of_order"]
    return final["id"]


def prices_that_a_threshold_of_999_would_move():
    what_if = f"/api/v1/oversight/review/?from={DAY}&to={DAY}&threshold=999"
    return api("bscco").get(what_if).json()["changed_prices"]


def test_an_earlier_type_never_replaces_a_later_one(final_run_then_initial):
    assert (standings(), published()) == ([("RF", None), ("SF", "out_of_order")], ("RF", "80"))
    assert performance(f"from={DAY}&to={DAY}")["totals"][0]["settled_on_zero"] == 48
    assert prices_that_a_threshold_of_999_would_move() == []


def test_an_earlier_type_is_published_once_the_later_is_void(final_run_then_initial):
    void(final_run_then_initial)
    assert (standings(), published()) == ([("RF", "void"), ("SF", None)], ("SF", "50"))
    assert performance(f"from={DAY}&to={DAY}")["totals"][0]["settled_on_zero"] == 0
    assert len(prices_that_a_threshold_of_999_would_move()) == 48


def test_a_run_is_made_void_once_and_with_a_reason(final_run_then_initial, told):
    run_id = final_run_then_initial
    answers = [void(run_id, " "), void(run_id), void(run_id)]
    assert [answer.status_code for answer in answers] == [400, 201, 409]
    assert told("run_void") == ["auditor", "bscco", "saa"]


def test_a_schedule_that_catches_up_starts_a_days_runs_in_their_order():
    schedule(R1="2024-06-26", SF="2024-05-30", II="2024-05-14")
    sweep(SF_DUE)  # Blocked, so they wait behind whatever has not been tried.
    load()
    for _ in range(6):
        sweep(R1_DUE)
    assert standings() == [("II", "interim"), ("SF", "superseded"), ("R1", None)]


def test_an_ad_hoc_run_is_published_once_its_decision_is_recorded():
    load(), finished_run(), submit(report(), "2024-06-01T09:00Z")
    ad_hoc = start("AH")
    assert (ad_hoc["unpublished_because"], published()) == ("decision_missing", ("SF", "80"))
    assert any(matter.startswith("Decision missing") for matter in board())
    api("bscco").post(f"/api/v1/runs/{ad_hoc['id']}/decision/", DECISION, "json")
    assert published() == ("AH", "50")
    start("R1")
    assert standings() == [("SF", "superseded"), ("AH", "superseded"), ("R1", None)]


def test_a_resumed_rerun_runs_again_the_day_that_was_corrected_meanwhile():
    def rerun():
        RerunProgress(may(6), may(8), "R1", clock=timezone.now).carry_on(int, work)
        return sorted(run.settlement_date.day for run in Run.objects.all())

    load(day=may(6)), load()
    assert rerun() == [6, 7]
    submit(report(), "2024-07-01T09:00Z"), load(day=may(8))
    assert (rerun(), published()) == ([6, 7, 7, 8], ("R1", "50"))


def test_a_blocked_run_stays_on_the_board_until_anyone_starts_it():
    schedule(SF="2024-05-30")
    sweep(SF_DUE)
    with at("2024-05-31T07:00Z"):
        assert any("Run blocked: The SF run for 2024-05-07" in matter for matter in board())
        load(), start("SF")
        assert {m.split(":")[0] for m in board() if m.startswith("Run")} == {
            "Run lacked a provider"
        }


def test_a_void_scheduled_run_is_not_repeated_unasked_but_stays_on_the_board():
    load(), schedule(SF="2024-05-30"), sweep(SF_DUE)
    void(Run.objects.get().pk)
    sweep(SF_DUE)
    assert (standings(), published()) == ([("SF", "void")], None)
    assert "Run void: The SF run for 2024-05-07: Wrong balancing data" in board()
    start("SF")
    assert {m.split(":")[0] for m in board() if m.startswith("Run")} == {"Run lacked a provider"}


def test_the_page_shows_what_is_odd_and_asks_again_if_that_changes():
    load(), submit(report())
    saa, asked = signed_in("saa"), {"date": DAY, "run_type": "SF"}
    first = saa.post("/runs/new/", asked)
    assert "N2EXMIDP has sent nothing for periods 1-48" in first.text
    finished_run(run_type="RF")
    second = saa.post("/runs/new/", asked | {"agreed": first.context["shown"]})
    assert ("has had its RF run" in second.text, Run.objects.count()) == (True, 1)
    page = saa.post("/runs/new/", asked | {"agreed": second.context["shown"]}).url
    work()
    assert "A run of a later type was published before it" in saa.get(page).text
    voided = signed_in("bscco").post(f"{page}void/", {"reason": "<i>Stray</i>"}, follow=True)
    assert "made it void. Reason: &lt;i&gt;Stray" in voided.text


def test_staff_shorten_the_timetable_from_a_date():
    staff, url = signed_in("bscco"), "/admin/runs/runtimetable/add/"
    shorter = {"from_date": may(8), "ii": 3, "sf": 7, "r1": 30, "r2": 80, "r3": 150, "rf": 147}
    assert "RF must come after R3" in staff.post(url, shorter).text
    assert staff.post(url, shorter | {"r3": ""}).status_code == 302

    def due(day):
        runs = api("saa").get(f"/api/v1/timetable/{day}/").json()["settlement_day"]
        return {run["run_type"]: run["due_date"] for run in runs}

    assert (due(DAY)["SF"], due(may(8))["SF"]) == ("2024-05-30", "2024-05-17")
    assert "R3" in due(DAY).keys() - due(may(8)).keys()
    load(), load(day=may(8)), schedule(SF="2024-05-17")
    sweep("2024-05-17T09:00Z")
    assert (published(), published(may(8))) == (None, ("SF", "80"))


def test_the_schedule_waits_for_a_report_that_is_not_yet_due():
    RunTimetable.objects.create(from_date=DAY, ii=None, sf=1)
    load(), schedule(SF="2024-05-08")
    sweep("2024-05-08T09:00Z")
    assert not Run.objects.exists()
    sweep("2024-05-08T23:00Z")
    assert published() == ("SF", "80")


def test_the_schedule_waits_with_an_ii_run_too_and_says_why():
    RunTimetable.objects.create(from_date=DAY, ii=1)
    load(), submit(report()), schedule(II="2024-05-08")
    sweep("2024-05-08T09:00Z")
    assert BlockedRun.objects.get(settlement_date=DAY).reason == (
        "N2EXMIDP's report is awaited for periods 1-48, and is not late until "
        "9 May 2024 at 00:00:00 BST."
    )
    sweep("2024-05-08T23:00Z")
    assert standings() == [("II", "interim")]


def void_on_board():
    return [matter for matter in board() if matter.startswith("Run void")]


@pytest.mark.parametrize(
    ("then", "stays"), [("II", True), ("AH", True), ("SF", False), ("R1", False)]
)
def test_a_day_that_lost_its_published_run_is_on_the_board_until_as_good_a_one_serves(then, stays):
    load()
    with at(SF_DUE):
        void(start("SF")["id"])
        assert void_on_board()
        start(then)
        assert bool(void_on_board()) == stays


@pytest.mark.parametrize("run_types", [["II"], ["AH"], ["SF", "SF"], ["R1", "SF"]])
def test_a_void_run_whose_day_loses_nothing_is_not_on_the_board(run_types):
    load()
    with at(R1_DUE):
        void([start(run_type) for run_type in run_types][-1]["id"])
        assert void_on_board() == []


def test_the_schedule_does_not_publish_again_what_was_made_void():
    load(), schedule(SF="2024-05-30")
    with at(SF_DUE):
        void(start("SF")["id"]), approved(DAY, at=SF_DUE), sweep(SF_DUE)
        assert published() is None
        assert any("nothing has changed since" in matter for matter in board())
        load(balancing(price="90"), at=SF_DUE), sweep(SF_DUE)
        assert published() == ("SF", "90")


def test_a_run_that_a_shorter_timetable_brings_before_the_schedule_is_still_started():
    load(), load(day=may(3))
    with at("2024-05-20T09:00Z"):
        schedule(SF="2024-05-30")  # From the 7th. The 3rd fell due on the 28th.
    with at("2024-05-21T09:00Z"):
        RunTimetable.objects.create(from_date=may(1), sf=7)
        sweep("2024-05-21T09:00Z")
    assert (published(), published(may(3))) == (("SF", "80"), None)


def test_a_void_ad_hoc_run_takes_no_decision(told):
    load()
    with at("2024-07-01T09:00Z"):
        run_id = start("AH")["id"]
        void(run_id)
        answer = api("saa").post(f"/api/v1/runs/{run_id}/decision/", DECISION, "json")
    assert (answer.status_code, told("ad_hoc_run")) == (409, [])


@pytest.mark.parametrize(
    ("first", "then", "stays"), [("SF", "II", True), ("II", "II", False), ("SF", "R1", False)]
)
def test_an_ii_run_does_not_clear_a_published_run_that_lacked_a_provider(first, then, stays):
    load(), submit(report(provider="N2EXMIDP"), provider="N2EXMIDP")
    with at(SF_DUE):
        start(first)
    with at(R1_DUE):
        submit(report(), R1_DUE), start(then)
        assert any(matter.startswith("Run lacked") for matter in board()) == stays


def test_a_run_that_is_out_of_order_does_not_make_good_a_void_ad_hoc_run():
    load()
    with at("2024-07-01T09:00Z"):
        start("R1")
        run_id = start("AH")["id"]
        api("saa").post(f"/api/v1/runs/{run_id}/decision/", DECISION, "json")
        void(run_id), start("SF")
        assert void_on_board()
        start("R1")
        assert void_on_board() == []


@pytest.mark.parametrize("then", ["R1", "AH"])
def test_the_schedule_leaves_a_void_run_that_another_has_made_good(then):
    load(), schedule(SF="2024-05-30")
    with at(july := "2024-07-01T09:00Z"):
        void(start("SF")["id"]), sweep(july)
        run_id = start(then)["id"]
        api("saa").post(f"/api/v1/runs/{run_id}/decision/", DECISION, "json")
        submit(report(), july), sweep(july)
        assert standings() == [("SF", "void"), (then, None)]
        assert not any(f"The SF run for {DAY}:" in matter for matter in board())


UNCHANGING = {
    "a stranger's history": lambda: imported(report(provider="OTHER"), SF_DUE),
    "a thin report": lambda: submit(
        report(values={1: ("9", "1")}, periods=[1]), SF_DUE, allow_gaps=True
    ),
    "balancing data put back": lambda: [load(balancing(price=p), at=SF_DUE) for p in ("90", "80")],
    "a threshold that zeroes nothing": lambda: approved(DAY, {"APXMIDP": "30"}, SF_DUE),
}


@pytest.mark.parametrize("change", UNCHANGING)
def test_a_change_that_sets_no_price_does_not_bring_void_prices_back(change):
    load(), schedule(SF="2024-05-30")
    with at(SF_DUE):
        void(start("SF")["id"]), UNCHANGING[change](), sweep(SF_DUE)
        assert published() is None
        submit(report(), SF_DUE, reason="Made up"), sweep(SF_DUE)
        assert published() == ("SF", "50")
