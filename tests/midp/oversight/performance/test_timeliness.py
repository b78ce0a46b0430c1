import pytest

from midp.oversight.performance.timeliness import day_records
from midp.statements.governing import Terms
from midp.submissions.models import Feed
from tests.factories import DAY
from tests.midp.rows import (
    AFTER,
    APX,
    BEFORE,
    HOUR,
    LONG_AGO,
    N2EX,
    TICK,
    at,
    contract,
    excusal,
    imported,
    may,
    miss,
    sent,
    statement,
    watch,
)


@pytest.fixture(autouse=True)
def signed_contract(db):
    statement(APX)
    watch()
    return contract()


def record(feed=Feed.DAILY, day=DAY, now=AFTER):
    (only,) = (r for r in day_records(day, day, terms=Terms.load(), now=now) if r.feed == feed)
    return only


def test_a_punctual_report_is_counted_once_under_its_contract(signed_contract):
    sent()
    assert record() == (APX, "daily", DAY, ["on_time"], [], 0, False, 0, [signed_contract])


def test_a_late_report_is_as_late_as_the_receipt_that_completed_it():
    sent(range(1, 48), BEFORE)
    sent([48], AFTER)
    assert (record().outcomes, record().delays) == (["late"], [HOUR])


def test_a_report_that_is_still_incomplete_is_missing_and_has_no_delay():
    sent([1], AFTER)
    assert (record().outcomes, record().delays) == (["missing"], [])


def test_period_data_is_counted_in_the_periods_that_are_due_or_have_come():
    sent([1, 3], at("2024-05-07T00:15Z"), feed=Feed.PERIOD)
    assert record(Feed.PERIOD, now=at("2024-05-07T00:20Z")).outcomes == [
        "late",
        "missing",
        "on_time",
    ]


def test_a_day_that_was_not_owed_counts_neither_way():
    assert record(day=may(6)).outcomes == []


def test_imported_history_counts_neither_way():
    imported([1])
    sent(range(2, 49))
    imported(day=may(8))
    assert record().imported
    assert (record(day=may(8)).outcomes, record(day=may(8)).imported) == ([], True)


def test_an_excusal_sets_the_misses_apart_and_leaves_what_came_on_time():
    sent([1, 48], at("2024-05-07T12:00Z"), feed=Feed.PERIOD)
    excusal()
    found = record(Feed.PERIOD)
    assert (found.outcomes, found.delays, found.excused) == (["on_time"], [], 47)


def test_days_to_come_have_no_record():
    records = day_records(DAY, may(20), terms=Terms.load(), now=BEFORE)
    assert {each.settlement_date for each in records} == {may(7), may(8)}


def test_a_resubmission_is_a_version_that_changed_a_price_or_a_volume():
    sent([1, 2], price=50)
    sent([1, 2], price=60)
    sent([1], price=60, volume=1)
    sent([2, 3], price=60)
    assert record().resubmissions == 2


def test_no_import_other_provider_or_other_feed_makes_a_resubmission():
    imported([1], price=10)
    sent([1], price=20, provider=N2EX)
    sent([1], price=30, feed=Feed.PERIOD)
    sent([1], price=50)
    assert record().resubmissions == 0


def test_resubmissions_are_counted_in_order_of_arrival():
    sent([1], BEFORE, price=50)
    sent([1], AFTER, price=60)
    sent([1], AFTER + HOUR, price=50, arrived_at=BEFORE + HOUR)
    assert record().resubmissions == 1


def test_a_day_keeps_the_contract_of_its_deadline_though_another_covers_it_now(signed_contract):
    contract(first_date=DAY, recorded_at=AFTER)
    assert record().contracts == [signed_contract]


def test_a_miss_of_format_1_is_charged_under_the_contract_that_covers_it_now():
    miss(provider=N2EX, recorded_at=LONG_AGO - TICK)
    later = contract(N2EX, recorded_at=AFTER)
    records = day_records(DAY, DAY, terms=Terms.load(), now=AFTER)
    assert [r.contracts for r in records if r.provider == N2EX] == [[later]]
