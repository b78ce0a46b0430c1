from datetime import date

import pytest

from midp.access.models import Provider, Role
from midp.audit.models import Entry
from midp.common.findings import Conflict, Refused
from midp.notices.models import Notice
from midp.statements.governing import Terms
from midp.submissions.models import Excusal, ExcusalWithdrawal, Feed, Miss
from midp.submissions.obligations.excusals import excuse, judge_misses, withdraw
from midp.submissions.obligations.miss_notices import EXCUSED
from tests.factories import DAY, clock_at, user
from tests.midp.rows import (
    AFTER,
    APX,
    BEFORE,
    DEADLINE,
    HOUR,
    TICK,
    at,
    contract,
    excusal,
    holiday,
    imported,
    may,
    miss,
    sent,
    statement,
    watch,
)

LATER = at("2024-06-01T09:00Z")


@pytest.fixture(autouse=True)
def bound(db):
    statement(APX)
    contract()


@pytest.fixture
def staff():
    return user(Role.BSCCO)


def excused(by, **fields):
    usual = {"provider": APX, "first_date": DAY, "last_date": may(9), "reason": " Outage "}
    return excuse(**usual | fields, by=by, clock=clock_at(AFTER))


def judgements():
    return judge_misses(Miss.objects.order_by("id"), terms=Terms.load(), now=LATER)


def excuses():
    return [each.excused_by for each in judgements()]


def test_an_excusal_is_kept_as_given_and_is_for_both_feeds_by_default(staff):
    kept = Excusal.objects.get(pk=excused(staff).pk)
    assert (kept.provider_id, kept.first_date, kept.last_date, kept.feed) == (APX, DAY, may(9), "")
    assert (kept.reason, kept.recorded_by, kept.recorded_at) == ("Outage", staff, AFTER)


def test_an_excusal_can_name_one_feed(staff):
    assert excused(staff, feed="period").feed == "period"


def test_an_excusal_may_last_366_days(staff):
    assert excused(staff, last_date=date(2025, 5, 7))


@pytest.mark.parametrize(
    ("fields", "code", "column"),
    [
        ({"last_date": date(2025, 5, 8)}, "bad_range", "last_date"),
        ({"last_date": may(6)}, "bad_range", "last_date"),
        ({"reason": " "}, "detail_missing", None),
        ({"provider": "NOBODY"}, "provider_unknown", "provider"),
    ],
)
def test_an_unsound_excusal_is_refused(staff, fields, code, column):
    with pytest.raises(Refused) as refusal:
        excused(staff, **fields)
    (finding,) = refusal.value.findings
    assert (finding.code, finding.column) == (code, column)
    assert finding.message
    assert "None" not in finding.message


def test_a_withdrawal_needs_a_reason(staff):
    with pytest.raises(Refused, match="reason"):
        withdraw(excusal(), " ", by=staff, clock=clock_at(LATER))


def test_each_excusal_is_withdrawn_once(staff):
    for each in (excusal(), excusal()):
        withdrawal = withdraw(each, " Mistake ", by=staff, clock=clock_at(LATER))
        assert withdrawal == ExcusalWithdrawal.objects.get(excusal=each, reason="Mistake")
    with pytest.raises(Conflict, match="been withdrawn") as refusal:
        withdraw(each, "Again", by=staff, clock=clock_at(LATER))
    assert refusal.value.findings[0].code == "already_withdrawn"


def test_both_steps_are_in_the_audit_trail(staff):
    withdraw(excused(staff), "Mistake", by=staff, clock=clock_at(LATER))
    entries = Entry.objects.filter(event="deadline", actor=str(staff), provider=APX)
    assert list(entries.values_list("model", "recorded_at")) == [
        ("submissions.excusalwithdrawal", LATER),
        ("submissions.excusal", AFTER),
    ]


@pytest.mark.parametrize(("feed", "named"), [("", "both feeds"), ("daily", "daily report")])
def test_the_provider_bscco_and_the_auditor_are_told_of_both_steps(staff, feed, named):
    withdraw(excused(staff, feed=feed), "Mistake", by=staff, clock=clock_at(LATER))
    for reason in ("Outage", "Mistake"):
        told = Notice.objects.filter(kind="excusal", message__contains=reason)
        assert {each.recipient_id for each in told} == {APX, "bscco", "auditor"}
        assert set(told.values_list("provider", "settlement_date", "feed", "link")) == {
            (APX, DAY, feed, "/excusals/")
        }
        assert all(fact in told[0].message for fact in (APX, named, "2024-05-07", "2024-05-09"))


def test_a_miss_stands_even_if_the_data_came_at_the_deadline():
    watch()
    recorded = miss(2)
    sent([2], DEADLINE)
    assert judgements() == [(recorded, DEADLINE, None, None)]


def test_bscco_excuses_only_the_feed_that_it_names():
    watch()
    miss(), miss(feed=Feed.PERIOD, deadline_at=at("2024-05-06T23:30Z"))
    given = excusal(feed=Feed.PERIOD)
    assert [(each.excused_by, each.excusal) for each in judgements()] == [
        (None, None),
        ("bscco", given),
    ]


def test_a_report_that_was_still_being_stored_was_in_time():
    watch()
    miss()
    sent([1], AFTER, arrived_at=DEADLINE - TICK)
    assert excuses() == ["in_time"]


def test_a_miss_that_was_not_owed_is_excused():
    watch(may(8))
    miss()
    assert excuses() == ["not_owed"]


def test_an_import_excuses_a_day_that_came_under_watch_after_its_deadline():
    watch(moved_at=AFTER)
    miss(1, recorded_at=AFTER), miss(2, recorded_at=AFTER)
    imported([1], LATER)
    assert excuses() == ["import", None]


def test_a_holiday_excuses_what_came_before_the_deadline_that_it_set():
    watch(moved_at=BEFORE)
    miss(1), miss(2), miss(3)
    sent([1], AFTER)
    imported([2], AFTER)
    holiday(may(8), AFTER + HOUR)
    assert excuses() == ["holiday", "holiday", None]


def notice_of_a_miss(**fields):
    usual = {"kind": "daily_report_missing", "provider_id": APX, "feed": "daily"}
    usual |= {"settlement_date": DAY, "message": f"It is missing. {EXCUSED}"}
    Notice.objects.create(**usual | fields, recipient_id="saa", key="miss", created_at=AFTER)


def told_of_withdrawal(staff, **fields):
    withdraw(excused(staff, **fields), "Private", by=staff, clock=clock_at(LATER))
    return Notice.objects.filter(kind="excusal", recipient__in=["saa", "bmra"]).order_by("id")


@pytest.mark.parametrize("feed", ["", "daily"])
def test_agents_who_heard_that_a_miss_was_excused_hear_of_the_withdrawal(staff, feed):
    notice_of_a_miss()
    saa, bmra = told_of_withdrawal(staff, feed=feed)
    assert (saa.recipient_id, bmra.recipient_id) == ("saa", "bmra")
    assert (saa.provider_id, saa.settlement_date, saa.feed) == (APX, DAY, feed)
    assert "Private" not in saa.message


def test_the_agents_hear_of_each_withdrawal(staff):
    notice_of_a_miss(), told_of_withdrawal(staff)
    assert told_of_withdrawal(staff).count() == 4


@pytest.mark.parametrize(
    "other",
    [
        {"kind": "resubmission"},
        {"provider_id": "OTHER"},
        {"feed": "period"},
        {"settlement_date": may(10)},
        {"message": "It is missing."},
    ],
)
def test_agents_who_never_heard_of_an_excusal_do_not_hear_of_its_withdrawal(staff, other):
    Provider.objects.create(id="OTHER", name="Made up")
    notice_of_a_miss(**other)
    assert not told_of_withdrawal(staff, feed="daily")
