import pytest

from midp.statements.governing import Terms
from midp.submissions.models import Channel, ExcusalWithdrawal, Feed
from midp.submissions.obligations.owing import obligations
from tests.factories import DAY
from tests.midp.rows import (
    AFTER,
    APX,
    BEFORE,
    DEADLINE,
    HOUR,
    N2EX,
    TICK,
    at,
    by_bscco,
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

pytestmark = pytest.mark.django_db
LATER = at("2024-06-01T09:00Z")


@pytest.fixture
def bound():
    """APXMIDP is nominated and under contract. This is the contract."""
    statement(APX)
    return contract()


@pytest.fixture
def watched(bound):
    watch()


def listed(days=(DAY,), feed=Feed.DAILY, now=LATER, **options):
    return obligations(days, feed, terms=Terms.load(), now=now, **options)


def obligation(**options):
    (only,) = listed(**options)
    return only


def report(**options):
    (whole,) = obligation(**options).submissions()
    return whole


def test_no_days_owe_nothing():
    assert listed([]) == []


def test_a_report_is_awaited_until_the_very_instant_of_its_deadline(watched):
    awaited, missing = report(now=DEADLINE - TICK), report(now=DEADLINE)
    assert (awaited.verdict, awaited.is_miss) == ("awaited", False)
    assert (missing.verdict, missing.is_miss) == ("missing", True)


@pytest.mark.parametrize(("came_at", "verdict"), [(DEADLINE - TICK, "on_time"), (DEADLINE, "late")])
def test_a_report_is_late_from_the_very_instant_of_its_deadline(watched, came_at, verdict):
    sent(received_at=came_at)
    assert (report().verdict, report().is_miss) == (verdict, verdict == "late")


def test_a_period_is_judged_by_its_earliest_arrival_in_any_order_of_storage(watched):
    sent([1], AFTER)
    sent([1], AFTER, arrived_at=BEFORE)
    sent([1], AFTER)
    first = obligation().duties[0]
    assert (first.settlement_period, first.received_at, first.verdict) == (1, BEFORE, "on_time")


def test_a_report_is_missing_while_any_period_is_lacking(watched):
    sent(range(1, 47), BEFORE)
    sent([47], AFTER)
    assert report().verdict == "missing"


def test_a_late_report_dates_from_the_receipt_that_completed_it(watched):
    sent(range(1, 47), BEFORE)
    sent([47], AFTER)
    sent([48], AFTER + HOUR)
    assert (report().verdict, report().received_at) == ("late", AFTER + HOUR)


def test_a_version_is_late_only_if_it_holds_a_period_that_had_no_value_on_time(watched):
    sent([1], BEFORE)
    assert obligation().is_late([1, 2], DEADLINE)
    assert not obligation().is_late([1], DEADLINE)
    assert not obligation().is_late([2], DEADLINE - TICK)


def test_period_data_is_owed_at_the_end_of_each_period(watched):
    sent([1, 2], at("2024-05-06T23:30Z"), feed=Feed.PERIOD)
    sent([3], at("2024-05-06T23:30Z"), feed=Feed.DAILY)
    values = obligation(feed=Feed.PERIOD, now=at("2024-05-07T00:30Z")).submissions()
    assert [each.verdict for each in values] == ["late", "on_time", "missing", *["awaited"] * 45]


def test_an_obligation_says_whose_it_is_and_what_is_held(watched):
    sent([1, 2])
    imported([2, 3])
    found = obligation()
    assert (found.provider, found.feed, found.settlement_date) == (APX, "daily", DAY)
    assert (found.periods_held, found.version) == (3, 2)
    assert [duty.has_import for duty in found.duties[:3]] == [False, True, True]


def test_a_day_with_no_data_has_no_version(watched):
    assert (obligation().periods_held, obligation().version) == (0, 0)


@pytest.mark.parametrize("days", [[may(7), may(8)], [may(7), may(9)]])
def test_each_day_asked_about_has_its_own_record(watched, days):
    sent([1], day=days[0])
    sent([1, 2], day=days[1])
    assert [each.periods_held for each in listed(days)] == [1, 2]


def test_one_provider_can_be_asked_about():
    statement(APX, N2EX)
    sent([1], provider=N2EX)
    sent([2], provider=N2EX, feed=Feed.PERIOD)
    assert [(each.provider, each.periods_held) for each in listed()] == [(APX, 0), (N2EX, 1)]
    assert [(each.provider, each.periods_held) for each in listed(provider=N2EX)] == [(N2EX, 1)]


def test_nothing_is_owed_on_a_day_that_is_not_watched(bound):
    watch(may(8))
    assert (report().verdict, report().owed, report().is_miss) == ("missing", False, False)


def test_a_day_that_comes_under_watch_after_its_deadline_is_owed(bound):
    watch(moved_at=AFTER)
    assert report().owed


def test_a_contract_recorded_after_the_deadline_adds_nothing():
    statement(APX)
    contract(recorded_at=AFTER)
    watch()
    assert not report().owed


def test_each_periods_value_is_owed_by_the_terms_at_its_own_deadline():
    statement(APX)
    contract(recorded_at=at("2024-05-06T23:45Z"))
    watch()
    assert [duty.owed for duty in obligation(feed=Feed.PERIOD).duties[:2]] == [False, True]


def test_a_provider_dropped_after_the_deadline_still_owes(watched):
    statement(N2EX, approved_at=AFTER)
    assert [(each.provider, each.duties[0].owed) for each in listed()] == [
        (APX, True),
        (N2EX, False),
    ]


def test_it_is_owed_under_the_contract_that_stood_at_the_deadline(watched, bound):
    contract(first_date=may(1), recorded_at=AFTER)
    assert report().contract == bound


def test_a_later_holiday_moves_the_deadline_but_not_who_owed(watched):
    statement(N2EX, approved_at=AFTER)
    holiday(may(8), recorded_at=LATER)
    moved = report(provider=APX)
    assert (moved.deadline_at, moved.owed) == (at("2024-05-09T23:00Z"), True)


@pytest.mark.parametrize(
    ("came_at", "verdict"), [(DEADLINE - TICK, "imported"), (DEADLINE, "missing")]
)
def test_an_import_meets_the_duty_unless_the_deadline_passed_under_watch(watched, came_at, verdict):
    imported(received_at=came_at)
    assert report().verdict == verdict


def test_a_late_import_meets_the_duty_of_a_day_that_was_watched_only_afterwards(bound):
    watch(moved_at=AFTER)
    imported(received_at=LATER)
    assert (report().verdict, report().is_miss) == ("imported", False)


def test_a_late_import_is_no_failure_of_a_provider_that_owed_nothing():
    statement(APX)
    watch()
    imported(received_at=AFTER)
    assert report().verdict == "imported"


def test_an_import_does_not_take_away_a_punctual_report(watched):
    imported(received_at=BEFORE - HOUR)
    sent(received_at=BEFORE)
    assert report().verdict == "on_time"


def test_an_import_stands_in_for_a_late_value_only_if_it_came_no_later(bound):
    sent([1, 2], AFTER)
    imported([1], AFTER)
    imported([2], AFTER + TICK)
    assert [duty.verdict for duty in obligation().duties[:2]] == ["imported", "late"]


def test_a_recorded_miss_is_listed_but_does_not_make_a_period_owed():
    watch()
    miss(2)
    first, second, *_ = obligation().duties
    assert (first.miss_recorded, second.miss_recorded, second.owed) == (False, True, False)


def test_a_provider_that_only_has_data_is_not_listed():
    sent([1])
    assert listed() == []


def test_a_miss_from_before_the_watchs_moves_were_kept_stays_owed(bound):
    miss(2, recorded_at=AFTER - TICK)
    miss(3, recorded_at=AFTER)
    watch(may(20), moved_at=AFTER)
    imported(received_at=LATER)
    assert [duty.is_miss for duty in obligation().duties[:3]] == [False, True, False]
    assert [duty.owed for duty in obligation().duties[:3]] == [False, True, False]
    assert report().owed


def test_an_excusal_covers_only_its_own_provider():
    statement(APX, N2EX)
    excused = excusal(provider=N2EX)
    assert [each.excusal for each in listed()] == [None, excused]


def test_an_excusal_covers_its_first_and_last_days_and_no_others(bound):
    excused = excusal(may(7), may(8))
    days = [may(6), may(7), may(8), may(9)]
    assert [each.excusal for each in listed(days)] == [None, excused, excused, None]


def test_excusals_at_either_end_of_the_days_asked_about_are_found(bound):
    early, late = excusal(may(1), may(7)), excusal(may(9), may(20))
    assert [each.excusal for each in listed([may(7), may(8), may(9)])] == [early, None, late]


def test_an_excusal_of_one_feed_leaves_the_other(bound):
    excused = excusal(feed=Feed.PERIOD)
    assert (obligation(feed=Feed.PERIOD).excusal, obligation().excusal) == (excused, None)


def test_a_withdrawn_excusal_covers_nothing(bound):
    ExcusalWithdrawal.objects.create(excusal=excusal(), **by_bscco())
    assert obligation().excusal is None


def test_a_provider_that_only_sent_something_is_listed_if_that_is_asked_for(watched):
    sent(provider=N2EX)
    sent(provider="HISTORY", channel=Channel.IMPORT)
    assert [each.provider for each in listed()] == [APX]
    assert [each.provider for each in listed(with_senders=True)] == [APX, N2EX]


def test_the_terms_of_an_earlier_instant_see_only_what_was_on_record_then(bound):
    watch(moved_at=AFTER), sent(received_at=AFTER), excusal()

    def as_of(instant):
        (only,) = obligations([DAY], Feed.DAILY, terms=Terms.load(instant), now=instant)
        return only.duties[0].owed, only.periods_held, bool(only.excusal)

    assert (as_of(AFTER - TICK), as_of(AFTER)) == ((False, 0, False), (True, 48, True))
