from datetime import date

import pytest

from midp.audit.models import Entry
from midp.common.findings import Refused
from midp.notices.models import Notice
from midp.oversight.performance.monthly import send_performance_reports
from midp.statements.contracts import renew_contract
from midp.statements.models import Contract, Holiday
from midp.submissions.models import Miss
from midp.submissions.obligations.watch import watch_from
from settlement.calendar import days
from tests.factories import DAY, api, clock_at, codes, report, signed_in, submit, user
from tests.midp.statements.factories import approved
from tests.midp.submissions.told import swept
from tests.workflows.acts import (
    at,
    board,
    charged,
    imported,
    may,
    next_morning,
    performance,
    with_credits,
)

LATE = "2024-05-09T09:00Z"
EXCUSAL = {"provider": "APXMIDP", "first_date": DAY, "last_date": DAY, "reason": "Our outage"}


def watch(day=DAY):
    watch_from(day, today=day)


def states(first=DAY, last=DAY):
    found = api("midp").get(f"/api/v1/days/?from={first}&to={last}").json()["results"]
    return [day["state"] for day in found]


def misses():
    return api("midp").get(f"/api/v1/misses/?feed=daily&from={DAY}&to={DAY}").json()["results"]


def report_on_time(first, last):
    for day in days(first, last):
        submit(report(day), next_morning(day))


@pytest.mark.parametrize("periods", [[1], range(1, 49)])
@pytest.mark.parametrize("last_sweep", ["2024-05-07T09:00Z", "2024-05-10T09:00Z"])
def test_an_import_does_not_undo_two_missed_days_however_late_the_sweep(periods, last_sweep):
    with_credits(), watch(), swept(last_sweep)
    for day in (may(7), may(8)):
        imported(report(day, periods=periods), "2024-05-10T10:00Z")
    with at("2024-05-10T11:00Z"):
        assert (charged(), states(DAY, may(8))) == ("2000.00", ["overdue"] * 2)
        submit(report(), "2024-05-10T11:00Z")
        assert (charged(), states()) == ("1250.00", ["late"])


def test_a_stray_imported_row_does_not_stand_for_the_rest_of_its_day():
    with_credits(), watch()
    imported(report(periods=[1]))
    swept(LATE)
    with at(LATE):
        assert (charged(), len(misses())) == ("1000.00", 47)


def test_history_loaded_before_an_earlier_watch_catches_up_is_not_missed():
    with_credits(), swept("2024-05-20T09:00Z")
    watch_from(DAY, today=may(20))
    imported(report(), "2024-05-20T09:01Z")
    swept("2024-05-20T09:02Z")
    with at("2024-05-20T09:03Z"):
        assert states(DAY, may(8)) == ["received", "overdue"]


def test_days_from_before_the_watch_carry_no_credit():
    with_credits(), watch(may(30))
    submit(b"".join(map(report, days(may(1), may(29)))), "2024-05-31T09:00Z")
    with at("2024-05-31T10:00Z"):
        assert (charged(), set(states(may(1), may(29)))) == ("0.00", {"received"})


def test_nothing_was_owed_at_deadlines_before_a_backdated_nomination():
    approved(may(1), {"N2EXMIDP": "25"}, "2024-04-01T09:00Z")
    with_credits(), watch(may(1))
    with pytest.raises(Refused, match="not_nominated"):
        submit(report())
    approved(may(1), at="2024-05-14T09:00Z")
    swept("2024-05-14T10:00Z")
    with at("2024-05-14T10:00Z"):
        assert (charged(), states(may(12), may(13))) == ("0.00", ["no_data", "due"])
        assert not any("APXMIDP" in matter for matter in board())
    with at("2024-05-15T09:00Z"):  # The 13th was not due until after the approval.
        assert charged() == "1000.00"


def test_a_recorded_miss_outlasts_a_statement_that_drops_the_provider():
    with_credits(), watch(), swept(LATE)
    approved(DAY, {"N2EXMIDP": "25"}, LATE)
    with at("2024-06-10T09:00Z"):
        assert charged() == "1000.00"


@pytest.mark.parametrize("last_sweep", ["2024-05-07T09:00Z", "2024-05-11T09:00Z"])
def test_moving_the_watch_past_missed_days_leaves_them_missed(last_sweep):
    with_credits(), watch(), swept(last_sweep)
    watch_from(date(2024, 6, 1), today=may(11))
    swept("2024-05-20T09:00Z")
    with at("2024-05-20T09:00Z"):
        assert charged() == "3000.00"
    assert Miss.objects.filter(provider="APXMIDP", feed="daily").count() == 3 * 48
    assert Entry.objects.filter(description__contains="from 2024-05-07 to 2024-06-01").exists()


def test_a_renewal_on_the_same_terms_leaves_the_month_one_row():
    contract = with_credits()
    contract.last_date = may(5)
    contract.save()
    options = {"by": user("bscco"), "clock": clock_at("2024-04-01T09:00Z")}
    renew_contract(contract, reference="Renewed", last_date=None, **options)
    watch(may(1))
    submit(report(may(1)), "2024-05-04T09:00Z")
    report_on_time(may(2), may(31))
    (row,) = performance()["service_levels"]
    assert (row["on_time_percent"], row["result"], row["credits"]) == ("96.774", "met", "250.00")


def test_a_change_of_rate_charges_each_day_at_its_own():
    with_credits().service_levels.create(
        feed="daily_report", first_date=may(8), target_percent=95, late_credit=1, missing_credit=7
    )
    watch()
    with at("2024-05-10T09:00Z"):
        assert [row["credits"] for row in performance()["service_levels"]] == ["1007.00"]


@pytest.fixture
def made_punctual():
    """The receipt of a late report, corrected since, whose deadline a new holiday has moved."""
    with_credits(), watch(), swept(LATE)
    receipt = submit(report(), LATE).submission
    correction = submit(report(values={1: ("51", "500")}), "2024-05-13T09:00Z", reason="Corrected")
    assert (receipt.late, correction.late) == (True, True)
    with at("2024-05-13T10:00Z"):
        Holiday.objects.create(date=may(8), name="Made up")
        yield receipt


def test_a_holiday_added_afterwards_makes_a_late_report_punctual_in_the_api(made_punctual):
    provider = api("midp")
    receipts = provider.get("/api/v1/submissions/").json()["results"]
    versions = provider.get(f"/api/v1/days/APXMIDP/{DAY}/").json()["versions"]
    flags = [each["late"] for each in (*receipts, *versions, *receipts[0]["days"])]
    assert (flags, receipts[1]["findings"]) == ([False] * 5, [])
    assert provider.get("/api/v1/submissions/?late=true").json()["count"] == 0


def test_a_holiday_added_afterwards_makes_a_late_report_punctual_on_the_pages(made_punctual):
    pages = signed_in("midp")
    for url in ("/submissions/", f"/submissions/{made_punctual.pk}/", f"/days/APXMIDP/{DAY}/"):
        assert 'warning">Late' not in pages.get(url).text


def test_a_holiday_added_afterwards_lifts_the_charge(made_punctual):
    assert (states(), charged(f"from={DAY}&to={DAY}")) == (["received"], "0.00")
    assert [(each["excused"], each["excused_by"]) for each in misses()] == [(True, "holiday")] * 48


def test_deleting_that_holiday_brings_no_charge_back(made_punctual):
    Holiday.objects.get().delete()
    assert (states(), charged(f"from={DAY}&to={DAY}")) == (["received"], "0.00")


def test_a_holiday_excuses_nothing_once_the_new_deadline_is_missed_too():
    watch(), swept(LATE)
    with at(LATE):
        Holiday.objects.create(date=may(8), name="Made up")
        assert (states(), misses()[0]["excused"]) == (["due"], True)
    with at("2024-05-10T09:00Z"):
        assert (states(), misses()[0]["excused"]) == (["overdue"], False)


def test_deleting_a_holiday_that_was_kept_makes_no_one_late():
    with_credits(), watch()
    with at("2024-05-01T09:00Z"):
        holiday = Holiday.objects.create(date=may(8), name="Made up")
    submit(report(), LATE)
    with at("2024-05-09T10:00Z"):
        holiday.delete()
        assert (states(), charged()) == (["received"], "0.00")


@pytest.fixture
def excusal():
    """The id of an excusal of the first of two missed days."""
    with_credits(), watch(), swept("2024-05-10T09:00Z")
    with at("2024-05-10T10:00Z"):
        yield api("bscco").post("/api/v1/excusals/", EXCUSAL, "json").json()["id"]


def test_an_excused_day_is_not_charged(excusal):
    daily = performance()["timeliness"][0]
    assert (charged(), daily["missing"], daily["excused"]) == ("1000.00", 1, 1)


def test_an_excused_day_is_no_longer_shown_as_overdue(excusal):
    assert states(DAY, may(8)) == ["excused", "overdue"]
    assert {(each["excused_by"], each["excusal"]) for each in misses()} == {("bscco", excusal)}
    assert "Report overdue: APXMIDP has not reported in full for 2024-05-08." in board()


def test_an_excusal_is_recorded_and_known_only_to_those_concerned(excusal, told):
    assert Entry.objects.filter(description__contains="Our outage").exists()
    assert told("excusal") == ["APXMIDP", "auditor", "bscco"]
    assert api("midp", "N2EXMIDP").get("/api/v1/excusals/").json()["count"] == 0


def test_withdrawing_an_excusal_brings_the_charge_back_once(excusal):
    url, why = f"/api/v1/excusals/{excusal}/withdraw/", {"reason": "The wrong day"}
    assert [api("bscco").post(url, why, "json").status_code for _ in range(2)] == [201, 409]
    assert charged() == "2000.00"


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ({"reason": " "}, "bad_request"),
        ({"provider": "OTHER"}, "provider_unknown"),
        ({"last_date": may(1)}, "bad_range"),
    ],
)
def test_a_faulty_excusal_is_refused(fault, code):
    answer = api("bscco").post("/api/v1/excusals/", EXCUSAL | fault, "json")
    assert codes(answer.json()["findings"]) == [code]


def test_an_excusal_is_given_and_withdrawn_on_a_page():
    staff = signed_in("bscco")
    page = staff.post("/excusals/new/", EXCUSAL | {"reason": "<b>Ours</b>"}, follow=True)
    assert "&lt;b&gt;Ours" in page.text
    url = page.context["excusals"].rows[0]["withdrawal"].url
    assert "Withdrawn" in staff.post(url, {"reason": "In error"}, follow=True).text


@pytest.fixture
def revised_reports():
    """The notices of May's report, which was issued with a day missing that then came late."""
    with_credits(), watch(may(30))
    report_on_time(may(30), may(30))
    send_performance_reports(clock_at("2024-06-03T23:00Z"))
    submit(report(may(31)), "2024-06-03T23:05Z")
    for minute in (10, 20):
        send_performance_reports(clock_at(f"2024-06-03T23:{minute}Z"))
    Contract.objects.first().save()  # No figure changes.
    send_performance_reports(clock_at("2024-06-04T09:00Z"))
    return Notice.objects.filter(kind="performance_report")


def test_a_monthly_report_is_kept_as_issued_beside_its_revision(revised_reports):
    issued = api("midp").get("/api/v1/oversight/monthly-reports/").json()["results"]
    credits_due = [(each["revision"], each["credits"]) for each in issued]
    assert credits_due == [(2, "250.00"), (1, "1000.00")]
    assert charged() == "250.00"
    assert "revision 1" in signed_in("midp").get("/oversight/monthly-reports/").text


def test_a_revision_goes_only_to_those_whose_figures_changed(revised_reports):
    recipients = ("APXMIDP", "N2EXMIDP", "bscco")
    assert [revised_reports.filter(recipient=to).count() for to in recipients] == [2, 1, 2]
    assert "Revised" in revised_reports.filter(recipient="APXMIDP").first().message


def test_an_excusal_revises_the_monthly_report(revised_reports):
    with at("2024-06-05T09:00Z"):
        whole = EXCUSAL | {"first_date": may(1), "last_date": may(31)}
        api("bscco").post("/api/v1/excusals/", whole, "json")
    send_performance_reports(clock_at("2024-06-05T09:10Z"))
    assert "credits due: £0.00" in revised_reports.filter(recipient="APXMIDP").first().message


def test_zeroings_follow_a_correction_and_a_provider_sees_only_its_own():
    for provider in ("APXMIDP", "N2EXMIDP"):
        thin = report(values={1: ("50", "24"), 2: ("50", "24")}, provider=provider)
        submit(thin, provider=provider)
    swept(LATE)
    submit(report(periods=[2]), LATE, reason="Corrected")
    found = api("midp").get("/api/v1/zeroings/").json()["results"]
    assert [(z["provider"], z["volume"], z["threshold"], z["stands"]) for z in found] == [
        ("APXMIDP", "24.000", "25.000", True),
        ("APXMIDP", "24.000", "25.000", False),
    ]
