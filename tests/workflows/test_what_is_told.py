"""Once the workers catch up, what people have been told is true."""

import os
import re
from datetime import date, datetime
from random import Random

import pytest

from midp.notices.models import Notice
from midp.oversight.performance.monthly import send_performance_reports
from midp.statements.models import Holiday
from midp.submissions.obligations import miss_notices
from midp.submissions.obligations.sweep import sweep
from tests.factories import DAY, api, clock_at, report, submit
from tests.midp.statements.factories import approved
from tests.midp.submissions.told import EVERYONE, notices, send, swept, told
from tests.workflows.acts import at, imported, may, with_credits
from tests.workflows.test_the_past_is_fixed import DEADLINE, SECOND, WITHOUT_APX
from tests.workflows.test_what_was_owed import EXCUSAL, LATE, watch

LATER = "2024-05-09T12:00Z"


def said(kind):
    return notices(kind, recipient="bscco", feed="daily", settlement_date=DAY).get().message


def test_a_delayed_sweep_says_that_the_report_came_late_and_stands():
    watch(), submit(report(), LATE), swept(LATER)
    assert said("daily_report_missing").endswith(
        "It came late, on 9 May 2024 at 10:00:00 BST. What the provider last sent stands."
    )


def test_it_tells_apart_what_came_what_was_imported_and_what_is_zero():
    watch(), submit(report(periods=[1]), LATE, allow_gaps=True)
    imported(report(periods=[2]), LATE), swept(LATER)
    message = said("daily_report_missing")
    assert "The data for period 1 came late" in message
    assert "The data for period 2 is taken from imported history" in message
    assert "deemed zero in periods 3-48" in message


def test_nothing_is_said_to_be_deemed_zero_for_a_provider_that_has_been_dropped():
    watch(), approved(DAY, WITHOUT_APX, LATE), swept(LATER)
    assert "deemed zero" not in said("daily_report_missing")


def test_a_miss_that_was_only_being_stored_is_retracted_once():
    watch(), swept(DEADLINE + SECOND)
    submit(report(), DEADLINE + 2 * SECOND, arrived_at=DEADLINE - SECOND)
    swept(LATE), submit(report(values={1: ("9", "500")}), LATE, reason="x"), swept(LATER)
    assert told("miss_retracted") == EVERYONE
    assert "It came on time" in said("miss_retracted")


def test_a_holiday_retracts_a_miss_and_names_the_new_deadline():
    watch(), swept(LATE)
    with at(LATE):
        Holiday.objects.create(date=may(8), name="Made up")
    swept(LATER)
    assert said("miss_retracted").endswith("late only from 10 May 2024 at 00:00:00 BST.")


def test_a_true_miss_is_never_retracted():
    watch(), swept(LATE), submit(report(), LATE), swept(LATER)
    assert told("miss_retracted") == []


def test_a_delayed_notice_of_a_thin_value_says_that_it_has_been_replaced():
    submit(report(values={1: ("50", "1"), 2: ("50", "1")}))
    submit(report(periods=[1]), reason="Made up"), swept(LATE)
    assert said("below_threshold").endswith("replaced this in period 1.")


def kinds_told(feed):
    kinds = ["daily_report_missing", "period_data_missing", "miss_retracted"]
    own = [each for kind in kinds for each in notices(kind, recipient="saa", feed=feed)]
    return [n.kind for n in sorted(own, key=lambda n: n.pk) if n.settlement_date == DAY]


def test_a_deadline_that_is_missed_after_a_holiday_moved_it_is_told_of_again():
    watch(), swept(LATE)
    with at(LATE):
        Holiday.objects.create(date=may(8), name="Made up")
    swept(LATER), swept("2024-05-10T09:00Z"), swept("2024-05-11T09:00Z")
    assert kinds_told("daily") == ["daily_report_missing", "miss_retracted", "daily_report_missing"]


def test_periods_that_are_missed_after_a_retraction_are_told_of():
    end = datetime.fromisoformat("2024-05-06T23:30Z")
    watch(), swept(end), send(1, end + SECOND, arrived_at=end - SECOND), swept(end + SECOND)
    swept(LATE)
    assert kinds_told("period") == ["period_data_missing", "miss_retracted", "period_data_missing"]


def test_a_late_report_from_a_provider_that_was_dropped_is_not_said_to_count():
    watch(), approved(DAY, WITHOUT_APX, LATE)
    (warning,) = submit(report(), LATER).findings
    assert all(
        each.endswith("sets no price.") for each in (warning.message, said("late_submission"))
    )


def test_a_zeroing_is_retracted_when_a_lower_threshold_lets_the_value_count():
    submit(report(values={1: ("50", "10"), 2: ("50", "9")})), swept(LATE)
    approved(DAY, {"APXMIDP": "10"}, LATE), swept(LATER)
    assert "Threshold in period 1," in said("zeroing_retracted")


def test_a_monthly_report_follows_a_holiday_that_reopens_its_month():
    with_credits(), watch(may(31))
    send_performance_reports(clock_at("2024-06-04T09:00Z"))
    with at("2024-06-04T10:00Z"):
        Holiday.objects.create(date=date(2024, 6, 3), name="Made up")
    for instant in ("2024-06-04T10:10Z", "2024-06-04T10:20Z", "2024-06-05T09:00Z"):
        send_performance_reports(clock_at(instant))
    issued = api("midp").get("/api/v1/oversight/monthly-reports/").json()["results"]
    assert [each["credits"] for each in issued] == ["1000.00", "0.00", "1000.00"]


def test_a_value_that_is_zeroed_again_after_a_retraction_is_told_of_again():
    submit(report(values={1: ("50", "10")})), swept(LATE)
    for threshold in ("5", "20"):
        approved(DAY, {"APXMIDP": threshold}, LATE), swept(LATER)
    assert "threshold of 20.000" in notices("below_threshold", recipient="saa").latest("pk").message


@pytest.mark.parametrize("high", ["25", "20"])
def test_the_last_word_on_a_zeroing_follows_a_threshold_that_goes_back_and_forth(high):
    submit(report(values={1: ("50", "10")})), swept(LATE)
    for threshold in ("5", "5", high, high, "5", high):
        approved(DAY, {"APXMIDP": threshold}, LATE), swept(LATER)
    about = Notice.objects.filter(recipient="saa", provider="APXMIDP", feed="daily")
    kinds = list(about.order_by("pk").values_list("kind", flat=True))
    assert kinds == ["below_threshold", *["zeroing_retracted", "below_threshold"] * 2]


def test_a_long_late_report_is_looked_at_again_a_batch_of_days_at_a_time(monkeypatch):
    monkeypatch.setattr(miss_notices, "BATCH", 2)
    submit(b"".join(report(may(day)) for day in range(1, 8)), LATE)
    with at(LATE):
        Holiday.objects.create(date=may(8), name="Made up")  # Only the last day is now on time.
    assert sweep(clock=clock_at(LATE))
    assert told("miss_retracted") == []
    swept(LATE)
    assert told("miss_retracted") == told("miss_retracted", settlement_date=DAY) == EVERYONE


def add_holiday(day, instant):
    with at(instant):
        holiday = Holiday.objects.create(date=day, name="Made up")
    swept(instant)
    return holiday


def last_word():
    return (
        Notice.objects.filter(recipient="saa", provider="APXMIDP", feed="daily")
        .filter(settlement_date=DAY)
        .first()
    )


def test_a_second_holiday_takes_back_what_was_said_after_the_first():
    watch(), swept("2024-05-09T01:00Z")
    submit(report(periods=range(1, 48)), "2024-05-09T02:00Z", allow_gaps=True)
    add_holiday(may(8), "2024-05-09T03:00Z"), swept("2024-05-10T01:00Z")
    submit(report(), "2024-05-10T02:00Z"), swept("2024-05-10T02:01Z")
    add_holiday(may(9), "2024-05-10T03:00Z")
    assert (
        "periods 1-48 of 2024-05-07 was said to be late or missing. It came on time"
        in last_word().message
    )


def test_a_deadline_that_moves_back_is_told_again():
    watch(), swept("2024-05-09T01:00Z"), add_holiday(may(8), "2024-05-09T02:00Z")
    second = add_holiday(may(9), "2024-05-09T03:00Z")
    assert "late only from 11 May" in last_word().message
    with at("2024-05-09T04:00Z"):
        second.delete()
    swept("2024-05-09T04:00Z")
    assert "late only from 10 May" in last_word().message


@pytest.mark.parametrize("last_threshold", ["25", "20"])
def test_a_period_that_was_said_to_count_is_told_of_when_it_is_zeroed_again(last_threshold):
    submit(report(values={1: ("50", "10"), 2: ("50", "3")})), swept(LATE)
    for threshold in ("5", "6", last_threshold):
        approved(DAY, {"APXMIDP": threshold}, LATE), swept(LATE)
    assert "Period 1: 10.000 MWh" in last_word().message


def test_a_zeroed_value_that_is_sent_again_under_a_lower_threshold_is_said_to_count():
    thin = report(values={1: ("50", "10")})
    submit(thin), swept(LATE)
    submit(report(), LATE, reason="x"), approved(DAY, {"APXMIDP": "5"}, LATE), swept(LATE)
    submit(thin, LATE, reason="x"), swept(LATE)
    assert last_word().kind == "zeroing_retracted"


def test_a_zeroing_is_retracted_though_its_price_was_corrected_before_the_sweep():
    submit(report(values={1: ("50", "10")})), swept(LATE)
    approved(DAY, {"APXMIDP": "5"}, LATE)
    submit(report(values={1: ("51", "10")}), LATE, reason="x"), swept(LATE)
    assert last_word().kind == "zeroing_retracted"


def test_a_miss_is_told_again_after_a_holiday_that_came_and_went_between_sweeps():
    watch(), swept(LATE)
    with at(LATE):
        Holiday.objects.create(date=may(8), name="By mistake").delete()
    swept(LATER), swept("2024-05-10T09:00Z")
    assert last_word().kind == "daily_report_missing"


def test_a_delayed_sweep_tells_of_the_deadline_that_a_holiday_has_moved():
    watch(), swept(LATE)
    with at(LATE):
        Holiday.objects.create(date=may(8), name="Announced late")
    swept("2024-05-10T09:00Z")
    assert "from 10 May 2024" in last_word().message


@pytest.mark.parametrize("heard_of_it", [True, False])
def test_the_agents_hear_that_an_excusal_is_withdrawn_only_if_they_heard_of_it(heard_of_it):
    watch()
    with at(LATE):
        excusal = api("bscco").post("/api/v1/excusals/", EXCUSAL, "json").json()
        if heard_of_it:
            swept(LATE)
        route = f"/api/v1/excusals/{excusal['id']}/withdraw/"
        assert api("bscco").post(route, {"reason": "Private"}, "json").status_code < 300
    told_saa = notices("excusal", recipient="saa")
    assert ["Private" in notice.message for notice in told_saa] == [False] * heard_of_it


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", 3))))
def test_the_last_word_on_each_thin_period_is_true_once_the_sweep_has_caught_up(seed):
    random, threshold, volumes = Random(seed), 25, {1: 10, 2: 3}

    def send_volumes():
        values = {period: ("50", str(volume)) for period, volume in volumes.items()}
        submit(report(values=values), LATE, reason="Corrected")

    send_volumes()
    for _ in range(10):
        if random.random() < 0.5:
            threshold = random.choice([2, 5, 6, 20, 25])
            approved(DAY, {"APXMIDP": str(threshold)}, LATE)
        else:
            volumes[random.choice([1, 2])] = random.choice([3, 10, 500])
            send_volumes()
        if random.random() < 0.4:
            continue
        swept(LATE)
        for period, volume in volumes.items():
            last = last_said_of(period)
            if volume < threshold:
                assert "counts as submitted" not in last
            else:  # That an earlier value was zeroed stays true.
                assert f"Period {period}: {volume}.000 MWh" not in last


def last_said_of(period):
    kinds = ["below_threshold", "zeroing_retracted"]
    for notice in Notice.objects.filter(recipient="saa", kind__in=kinds).order_by("-id"):
        if str(period) in re.search(r"Threshold in periods? (.+?),", notice.message)[1]:
            return notice.message
    return ""
