from decimal import Decimal

import pytest

from midp.statements.governing import Terms
from midp.submissions.effective import (
    DEADLINE_CLAUSES,
    LATE_EFFECTS,
    deadline,
    effective_as_of,
    effective_between,
)
from midp.submissions.models import Feed
from settlement import calendar
from tests.factories import DAY
from tests.midp.rows import AFTER, APX, BEFORE, DEADLINE, N2EX, TICK, at, may, sent, statement

pytestmark = pytest.mark.django_db


def periods(now=AFTER, first=DAY, last=DAY, **options):
    return list(effective_between(first, last, terms=Terms.load(), now=now, **options))


def status(period):
    (only,) = period.providers
    return only.effective.status


def test_each_feed_has_its_own_deadline():
    assert deadline(Feed.DAILY, DAY, 2, Terms.load()) == DEADLINE
    assert deadline(Feed.PERIOD, DAY, 2, Terms.load()) == at("2024-05-07T00:00Z")


def test_each_feeds_deadline_has_its_own_clause():
    assert DEADLINE_CLAUSES == {"period": "T1.5A.2(a)", "daily": "T1.5A.2(b)"}


def test_late_data_counts_under_the_clause_of_its_feed():
    assert "V2.6.5" in LATE_EFFECTS[Feed.PERIOD]
    assert "T1.5A.4(b)" in LATE_EFFECTS[Feed.DAILY]


def test_the_market_price_weighs_the_nominated_providers_by_volume():
    statement(APX, N2EX)
    sent([1], price=40, volume=100)
    sent([1], price=60, volume=300, provider=N2EX)
    sent([1], price=900, provider="OTHER")
    assert periods()[0].market_price == 55
    assert periods()[0].as_json()["market_price"] == "55.00000"


def test_a_value_that_counts_is_given_as_sent_with_its_receipt():
    statement(APX)
    report = sent([1], price="41.25", volume=25)
    (value,) = periods()[0].providers
    assert (value.submitted, value.submission_id) == ((41.25, 25), report.submission_id)
    assert (value.as_json()["price"], value.as_json()["volume"]) == ("41.25", "25.000")


def test_a_volume_below_the_threshold_counts_as_zero_and_gives_no_market_price():
    statement(APX)
    sent([2], volume="24.999")
    assert periods()[1].as_json() == {
        "settlement_period": 2,
        "market_price": None,
        "providers": [
            {
                "provider": APX,
                "price": "0.00",
                "volume": "0.000",
                "status": "below_threshold",
                "clause": "T4.4.4B(a)",
                "threshold": "25.000",
            }
        ],
    }


def test_other_thresholds_can_stand_in_for_the_statements():
    statement(APX)
    sent([1], volume=99)
    what_if = {DAY: {APX: dict.fromkeys(range(1, 49), Decimal(100))}}
    assert status(periods(thresholds=what_if.get)[0]) == "below_threshold"


def test_data_is_awaited_until_the_very_instant_of_its_deadline():
    statement(APX)
    assert status(periods(DEADLINE - TICK)[0]) == "awaited"
    assert status(periods(DEADLINE)[0]) == "deemed_zero"


def test_period_data_falls_due_period_by_period_and_the_daily_report_fills_no_gap():
    statement(APX)
    sent([1])
    first, second, *_ = periods(at("2024-05-06T23:30Z"), feed=Feed.PERIOD)
    assert (status(first), status(second)) == ("deemed_zero", "awaited")


@pytest.mark.parametrize("length", [1, 33, 40])
def test_a_range_gives_each_period_of_each_day_once(length):
    days = [may(1) + calendar.DAY * n for n in range(length)]
    given = periods(first=days[0], last=days[-1])
    assert [(each.settlement_date, each.settlement_period) for each in given] == [
        (day, period) for day in days for period in range(1, 49)
    ]


def test_as_of_leaves_out_later_values_statements_and_deadlines():
    statement(APX)
    sent([1], BEFORE + TICK)
    statement(N2EX, approved_at=BEFORE + TICK)
    (value,) = next(effective_as_of(DAY, DAY, Feed.DAILY, AFTER, BEFORE)).providers
    assert (value.provider, value.effective.status) == (APX, "awaited")


@pytest.mark.parametrize("as_of", [None, AFTER])
def test_no_deadline_passes_before_its_time_whatever_as_of_says(as_of):
    statement(APX)
    assert status(next(effective_as_of(DAY, DAY, Feed.DAILY, BEFORE, as_of))) == "awaited"


def test_as_of_reads_the_feed_that_is_asked_for():
    statement(APX)
    sent([1], feed=Feed.PERIOD)
    assert next(effective_as_of(DAY, DAY, Feed.PERIOD, AFTER, AFTER)).market_price == 50
