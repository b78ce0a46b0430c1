"""What was owed is decided at the deadline, whether or not a worker was there to see it."""

from datetime import date, datetime, timedelta

import pytest
from django.utils import timezone

from midp.common.findings import Refused
from midp.oversight.performance.monthly import send_performance_reports
from midp.statements.contracts import renew_contract, terminate_contract
from midp.statements.models import Contract, Holiday
from midp.submissions.models import Excusal
from midp.submissions.obligations.watch import watch_from
from tests.factories import DAY, api, clock_at, codes, report, signed_in, submit, user
from tests.midp.statements.factories import approved
from tests.midp.submissions.intake.test_idd import file as idd_file
from tests.midp.submissions.told import notices, swept
from tests.workflows.acts import at, charged, imported, may, performance, with_credits
from tests.workflows.test_what_was_owed import EXCUSAL, LATE, misses, report_on_time, states, watch

DEADLINE = datetime.fromisoformat("2024-05-08T23:00Z")
SECOND = timedelta(seconds=1)
ONE_DAY = f"from={DAY}&to={DAY}"
WITHOUT_APX = {"N2EXMIDP": "25"}


@pytest.fixture(params=[swept, lambda instant: None], ids=["worker up", "worker down"])
def sweep(request):
    return request.param


def ending(last_date, recorded="2024-04-01T09:00Z"):
    with at(recorded):
        contract = with_credits()
        contract.last_date = last_date
        contract.save()
    return contract


def test_missed_days_stay_owed_and_can_be_sent_once_the_provider_is_dropped(sweep):
    with_credits(), watch(), sweep("2024-05-11T09:00Z")
    approved(DAY, WITHOUT_APX, "2024-05-11T10:00Z")
    with at("2024-05-20T09:00Z"):
        assert charged() == "3000.00"
        assert submit(report(), "2024-05-20T09:00Z").submission.late
        assert submit(report(values={1: ("9", "500")}), "2024-05-20T09:00Z", reason="x").created
        assert charged() == "2250.00"
        with pytest.raises(Refused, match="not_nominated"):
            submit(report(may(14)), "2024-05-20T09:00Z")


def test_dropping_a_provider_takes_away_no_punctual_report():
    with_credits(), watch(may(1))
    submit(report(may(1)), "2024-05-04T09:00Z")
    report_on_time(may(2), may(31))
    send_performance_reports(clock_at("2024-06-04T09:00Z"))
    approved(may(1), WITHOUT_APX, "2024-06-05T09:00Z")
    send_performance_reports(clock_at("2024-06-05T10:00Z"))
    (row,) = performance()["service_levels"]
    assert (row["on_time_percent"], row["result"]) == ("96.774", "met")
    assert api("midp").get("/api/v1/oversight/monthly-reports/").json()["count"] == 1


def test_a_holiday_does_not_make_a_day_owed_that_was_not(sweep):
    approved(may(1), WITHOUT_APX, "2024-04-01T09:00Z")
    with_credits(), watch()
    approved(may(1), at=LATE)
    with at("2024-05-09T10:00Z"):
        Holiday.objects.create(date=may(8), name="Made up")
    sweep("2024-05-10T09:00Z")
    submit(report(), "2024-05-10T09:00Z")
    assert charged(ONE_DAY) == "0.00"


def test_a_holiday_that_is_known_in_time_moves_the_moment_of_deciding():
    approved(may(1), WITHOUT_APX, "2024-04-01T09:00Z")
    with at("2024-05-01T10:00Z"):
        Holiday.objects.create(date=may(8), name="Made up")
    with_credits(), watch(), approved(may(1), at=LATE)
    assert charged(ONE_DAY) == "1000.00"


def test_nothing_is_owed_at_a_deadline_that_no_contract_covered(sweep):
    contract = ending(may(6))
    watch()
    with pytest.raises(Refused, match="no_contract"):
        submit(report())
    sweep("2024-05-11T09:00Z")
    options = {"by": user("bscco"), "clock": clock_at("2024-05-11T10:00Z")}
    renew_contract(contract, reference="Renewed", last_date=None, **options)
    for day in (may(7), may(8), may(9)):
        submit(report(day), "2024-05-11T11:00Z")
    with at("2024-05-11T12:00Z"):
        assert charged() == "0.00"
    with at("2024-05-14T09:00Z"):  # The 10th to the 12th fell due under the renewal.
        assert charged() == "3000.00"


def test_a_backdated_termination_leaves_what_was_owed_at_its_rates(sweep):
    contract = with_credits()
    watch(), sweep(LATE)
    options = {"by": user("bscco"), "clock": clock_at(LATE)}
    terminate_contract(contract, termination_date=may(1), reason="Made up", **options)
    assert charged() == "1000.00"
    submit(report(), "2024-05-20T09:00Z")
    assert charged() == "250.00"


def test_a_backdated_contract_does_not_bring_its_rates_to_a_past_deadline():
    with_credits(), watch()
    with at(LATE):
        later = Contract.objects.create(provider_id="APXMIDP", reference="B", first_date=may(1))
    rates = {"target_percent": 95, "late_credit": 1, "missing_credit": 7}
    later.service_levels.create(feed="daily_report", first_date=may(1), **rates)
    assert charged(f"from={DAY}&to={may(8)}") == "1007.00"


def test_an_import_cannot_undo_a_miss_though_no_worker_ever_ran(sweep):
    with_credits(), watch(), sweep(LATE)
    imported(report(), "2024-05-09T10:00Z")
    assert charged(ONE_DAY) == "1000.00"


def test_history_stands_in_for_days_that_were_only_watched_afterwards(sweep):
    with_credits(), watch_from(DAY, today=may(20)), sweep("2024-05-20T09:00Z")
    imported(report(), "2024-05-20T10:00Z")
    assert charged(f"from={DAY}&to={may(8)}") == "1000.00"
    assert {each["excused_by"] for each in misses()} <= {"import"}


def test_a_day_that_was_watched_after_its_deadline_stays_watched(sweep):
    with_credits(), watch_from(DAY, today=may(20)), sweep("2024-05-20T09:00Z")
    watch_from(date(2024, 6, 1), today=may(21))
    assert charged(ONE_DAY) == "1000.00"


def test_a_punctual_upload_counts_though_its_late_retry_was_stored_first(sweep):
    with_credits(), watch()
    retry = submit(report(), DEADLINE + 3 * SECOND, arrived_at=DEADLINE + 3 * SECOND).submission
    sweep(DEADLINE + 4 * SECOND)
    first = submit(report(), DEADLINE + 5 * SECOND, arrived_at=DEADLINE - 2 * SECOND)
    assert (retry.late, first.late, codes(first.findings)) == (True, False, [])
    with at(LATE):
        assert (charged(), states()) == ("0.00", ["received"])
        assert api("midp").get("/api/v1/submissions/?late=true").json()["count"] == 0
    swept(LATE)
    assert "It came on time" in notices("miss_retracted", recipient="saa").get().message


def test_an_upload_is_entitled_by_the_contract_under_which_it_arrived():
    options = {"by": user("bscco"), "clock": clock_at("2024-05-08T09:00:05Z")}
    terminate_contract(with_credits(), termination_date=may(1), reason="Made up", **options)
    arrived_at = datetime.fromisoformat("2024-05-08T09:00Z")
    assert submit(report(), "2024-05-08T09:00:09Z", arrived_at=arrived_at).created


def test_a_contract_cannot_be_handed_to_another_provider():
    page = signed_in("bscco").get(f"/admin/statements/contract/{with_credits().pk}/change/")
    assert "provider" not in page.context["adminform"].form.fields


def test_a_providers_day_can_be_seen_as_it_stood():
    def seen(query=""):
        page = signed_in("bscco").get(f"/days/APXMIDP/{DAY}/{query}").context
        versions = api("bscco").get(f"/api/v1/days/APXMIDP/{DAY}/{query}").json()["versions"]
        return page["state"], page["versions"].rows, versions

    def excuse():
        return api("bscco").post("/api/v1/excusals/", EXCUSAL, "json").json()["id"]

    def withdraw():
        api("bscco").post(
            f"/api/v1/excusals/{Excusal.objects.get().pk}/withdraw/", {"reason": "x"}, "json"
        )

    actions = [
        lambda: None,
        lambda: watch_from(DAY, today=DAY, clock=timezone.now),
        excuse,
        withdraw,
        lambda: submit(report(), timezone.now()),
        lambda: Holiday.objects.create(date=may(8), name="Made up"),
    ]
    answers = {}
    for hour, action in enumerate(actions, start=10):
        with at(instant := f"2024-05-09T{hour}:00Z"):
            action()
            answers[instant] = seen()
    assert " ".join(state.state for state, *_ in answers.values()) == (
        "no_data overdue excused overdue late received"
    )
    assert {instant: seen(f"?as_of={instant}") for instant in answers} == answers


def test_a_punctual_idd_file_counts_though_its_late_retry_was_stored_first():
    with_credits(), watch()
    for arrived_at in (DEADLINE + 3 * SECOND, DEADLINE - 2 * SECOND):
        submit(idd_file(), DEADLINE + 5 * SECOND, arrived_at=arrived_at)
    assert charged(ONE_DAY) == "0.00"


def test_what_a_dropped_provider_sends_is_not_shown_as_counting():
    watch(), approved(DAY, WITHOUT_APX, LATE), submit(report(), LATE)
    row = signed_in("midp").get(f"/days/APXMIDP/{DAY}/").context["shown"].values.rows[0]
    assert (row["submitted_price"], row["price"], row["status"].value) == (
        50,
        None,
        "not nominated",
    )
