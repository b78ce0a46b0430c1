from datetime import date, timedelta
from decimal import Decimal

import pytest

from midp.oversight.performance.figures import figures
from midp.statements.governing import Terms
from midp.submissions.models import Feed
from tests.factories import DAY
from tests.midp.rows import (
    AFTER,
    APX,
    DEADLINE,
    N2EX,
    at,
    contract,
    excusal,
    imported,
    may,
    sent,
    statement,
    watch,
)

LATER = at("2024-07-01T09:00Z")


@pytest.fixture(autouse=True)
def signed_contract(db):
    statement(APX)
    watch()
    return contract()


def level(under, target="95", *, feed="daily_report", first_date=DAY, late=250, missing=1000):
    under.service_levels.create(
        feed=feed,
        first_date=first_date,
        target_percent=Decimal(target),
        late_credit=late,
        missing_credit=missing,
    )


def found(first=DAY, last=DAY, provider=None, now=LATER):
    return figures(first, last, provider, Terms.load(), now)


def column(rows, key):
    return [row[key] for row in rows]


def test_each_late_and_each_missing_report_carries_its_credit(signed_contract):
    level(signed_contract)
    sent(day=may(7))
    sent(received_at=LATER, day=may(8))
    sent(received_at=LATER, day=may(9))
    assert found(may(7), may(12)).credits == {APX: 2 * 250 + 3 * 1000}
    assert found(may(7), may(12)).service_levels == [
        {
            "provider": APX,
            "month": "2024-05",
            "feed": "daily",
            "target_percent": 95,
            "on_time_percent": Decimal("16.667"),
            "result": ("missed", "error"),
            "whole_month": False,
            "late": 2,
            "missing": 3,
            "credits": 3500,
        }
    ]


@pytest.mark.parametrize(
    ("target", "result"), [("50", ("met", "success")), ("50.001", ("missed", "error"))]
)
def test_a_target_that_is_reached_exactly_is_met_and_credits_are_due_anyway(
    signed_contract, target, result
):
    level(signed_contract, target)
    sent()
    (row,) = found(may(7), may(8)).service_levels
    assert (row["result"], row["credits"]) == (result, 1000)


def test_a_share_is_not_rounded_up_to_its_target(signed_contract):
    level(signed_contract, "66.667")
    sent(day=may(7)), sent(day=may(8))
    assert found(may(7), may(9)).service_levels[0]["result"].value == "missed"


def test_each_feed_is_charged_at_its_own_rates(signed_contract):
    level(signed_contract)
    level(signed_contract, feed="period_data", missing=2)
    assert column(found().service_levels, "credits") == [1000, 48 * 2]
    assert found().credits == {APX: 1096}


def test_each_day_is_charged_at_its_own_rate_in_one_row(signed_contract):
    level(signed_contract)
    level(signed_contract, first_date=may(8), missing=10)
    assert column(found(may(7), may(8)).service_levels, "credits") == [1010]


def test_a_change_of_target_starts_a_new_row(signed_contract):
    level(signed_contract, "95")
    level(signed_contract, "90", first_date=may(8))
    assert column(found(may(7), may(8)).service_levels, "target_percent") == [95, 90]


def test_rows_are_in_order_of_month_and_then_feed(signed_contract):
    level(signed_contract)
    level(signed_contract, feed="period_data")
    rows = found(may(31), date(2024, 6, 1)).service_levels
    assert column(rows, "month") == ["2024-05", "2024-05", "2024-06", "2024-06"]
    assert column(rows, "feed") == ["daily", "period", "daily", "period"]


@pytest.mark.parametrize(
    ("first", "last", "whole"), [(1, 31, True), (2, 31, False), (1, 30, False)]
)
def test_a_month_is_whole_only_if_every_day_is_asked_for(signed_contract, first, last, whole):
    level(signed_contract)
    assert column(found(may(first), may(last)).service_levels, "whole_month") == [whole]


def test_with_no_service_level_nothing_is_due():
    assert (found().service_levels, str(found().credits[APX])) == ([], "0.00")


def test_an_excused_miss_counts_in_no_service_level_and_carries_no_credit(signed_contract):
    level(signed_contract)
    excusal()
    assert (found().service_levels, found().credits) == ([], {APX: 0})
    assert column(found().timeliness, "excused") == [1, 48]


def test_each_provider_is_charged_under_its_own_contract(signed_contract):
    statement(APX, N2EX)
    level(signed_contract)
    level(contract(N2EX), missing=7)
    assert found().credits == {APX: 1000, N2EX: 7}
    assert found(provider=N2EX).credits == {N2EX: 7}


def test_timeliness_counts_each_feed_with_delays_in_whole_minutes():
    sent(received_at=DEADLINE + timedelta(minutes=10, seconds=59), day=may(7))
    sent(received_at=AFTER + timedelta(days=1, seconds=30), day=may(8))
    sent(day=may(9))
    sent([1], price=60, day=may(9))
    imported(day=may(10))
    daily, period = found(may(7), may(10)).timeliness
    assert daily == {
        "provider": APX,
        "feed": "daily",
        "on_time": 1,
        "late": 2,
        "missing": 0,
        "on_time_percent": Decimal("33.333"),
        "mean_minutes_late": 35,
        "most_minutes_late": 60,
        "excused": 0,
        "resubmissions": 1,
        "imported_days": 1,
    }
    assert (period["feed"], period["missing"]) == (Feed.PERIOD, 4 * 48)


def test_with_nothing_owed_there_is_no_share_and_no_delay():
    daily, _ = found(may(6), may(6)).timeliness
    keys = "on_time_percent", "mean_minutes_late", "most_minutes_late"
    assert [daily[key] for key in keys] == [None, None, None]


def test_a_longer_range_takes_no_more_queries(signed_contract, django_assert_max_num_queries):
    level(signed_contract)
    with django_assert_max_num_queries(20):
        found(may(7), may(31))
