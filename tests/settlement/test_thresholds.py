from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from settlement.calendar import DAY, LAST_DAY, LONDON, days, period_start
from settlement.thresholds import CoverageFault, DayType, Fault, Rule, Schedule

TUESDAY = date(2024, 5, 7)
SATURDAY = date(2024, 5, 11)
BANK_HOLIDAY = date(2024, 5, 6)
SHORT_DAY = date(2024, 3, 31)
LONG_DAY = date(2024, 10, 27)
ALL = tuple(range(1, 49))
TEN, TWENTY = Decimal(10), Decimal(20)

# Each period's threshold is its own number, which lays the mapping bare.
NUMBERED = Schedule(Rule(Decimal(n), first_period=n, last_period=n) for n in ALL)


@pytest.mark.parametrize(("day", "count"), [(TUESDAY, 48), (SHORT_DAY, 46), (LONG_DAY, 50)])
def test_an_open_rule_covers_every_period_even_at_zero(day, count):
    assert Schedule([Rule(Decimal(0))]).on(day) == dict.fromkeys(range(1, count + 1), 0)


def test_a_short_day_skips_periods_3_and_4_of_the_profile():
    assert list(NUMBERED.on(SHORT_DAY).values()) == [1, 2, *range(5, 49)]


def test_a_long_day_repeats_periods_3_and_4_of_the_profile():
    assert list(NUMBERED.on(LONG_DAY).values()) == [1, 2, 3, 4, 3, 4, *range(5, 49)]


@pytest.mark.parametrize("day", [TUESDAY, SHORT_DAY, LONG_DAY])
def test_a_threshold_keeps_its_local_time_of_day(day):
    for period, profile_period in NUMBERED.on(day).items():
        start = period_start(day, period).astimezone(LONDON)
        assert profile_period == start.hour * 2 + start.minute // 30 + 1


def test_an_override_uses_the_days_own_numbers_and_leaves_the_other_periods():
    schedule = Schedule([Rule(TEN), Rule(TWENTY, LONG_DAY, LONG_DAY, first_period=49)])
    assert list(schedule.on(LONG_DAY).values()) == [10] * 48 + [20] * 2
    assert set(schedule.on(LONG_DAY + DAY).values()) == {10}
    assert schedule.faults(TUESDAY) == []


def test_a_date_range_includes_both_ends():
    schedule = Schedule([Rule(TEN, last_date=TUESDAY), Rule(TWENTY, first_date=TUESDAY + DAY)])
    assert (schedule.on(TUESDAY)[1], schedule.on(TUESDAY + DAY)[1]) == (10, 20)


@pytest.mark.parametrize(
    ("day", "holidays", "types"),
    [
        (TUESDAY, [], {"business_day", "weekday"}),
        (TUESDAY, [TUESDAY], {"non_business_day", "weekday"}),
        (BANK_HOLIDAY, [], {"non_business_day", "weekday"}),
        (SATURDAY, [], {"non_business_day", "weekend"}),
    ],
)
def test_a_day_belongs_to_its_day_types(day, holidays, types):
    assert {t for t in DayType if t.includes(day, holidays)} == {"every_day", *types}


@pytest.mark.parametrize("rules", [[], [Rule(TEN, last_period=47)], [Rule(TEN), Rule(TWENTY)]])
def test_a_gap_or_an_overlap_is_never_guessed_at(rules):
    with pytest.raises(ValueError, match="2024-05-07"):
        Schedule(rules).on(TUESDAY)


def test_gaps_and_overlaps_are_reported_once_on_their_first_day():
    schedule = Schedule([Rule(TEN, last_period=20), Rule(TWENTY, first_period=20, last_period=46)])
    assert schedule.faults(TUESDAY) == [CoverageFault(TUESDAY, (47, 48), (20,), False)]


def test_thresholds_that_run_out_years_later_are_a_fault():
    schedule = Schedule([Rule(TEN, last_date=date(2040, 1, 31))])
    assert schedule.faults(TUESDAY) == [CoverageFault(date(2040, 2, 1), ALL, (), False)]


def test_days_before_the_effective_date_need_no_threshold():
    assert Schedule([Rule(TEN, first_date=TUESDAY)]).faults(TUESDAY) == []


def test_two_overrides_of_one_period_are_ambiguous():
    override = Rule(TWENTY, SATURDAY, SATURDAY, first_period=7, last_period=7)
    schedule = Schedule([Rule(TEN), override, override])
    assert schedule.faults(TUESDAY) == [CoverageFault(SATURDAY, (), (7,), False)]


def test_business_days_and_weekends_leave_holidays_uncovered():
    types = [DayType.BUSINESS_DAY, DayType.WEEKEND]
    schedule = Schedule(Rule(TEN, day_type=day_type) for day_type in types)
    assert schedule.faults(TUESDAY) == [CoverageFault(TUESDAY, ALL, (), True)]


def test_a_one_off_holiday_takes_the_threshold_of_a_non_business_day():
    schedule = Schedule(
        [Rule(TEN, day_type=DayType.BUSINESS_DAY), Rule(TWENTY, day_type=DayType.NON_BUSINESS_DAY)]
    )
    assert (schedule.on(TUESDAY)[1], schedule.on(TUESDAY, [TUESDAY])[1]) == (10, 20)


def test_the_check_goes_to_the_calendars_last_day_and_no_further():
    assert Schedule([]).faults(LAST_DAY) == [Fault(LAST_DAY, ALL, (), False)]
    assert Schedule([Rule(TEN, last_date=LAST_DAY)]).faults(LAST_DAY) == []


def test_an_end_that_is_left_out_is_open():
    assert Rule(TEN) == Rule(TEN, first_date=None, last_date=None, last_period=None)


SPRING = days(date(2024, 3, 1), date(2024, 6, 30))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.sampled_from(SPRING), min_size=2, max_size=2).map(sorted),
    st.lists(st.tuples(st.sampled_from(DayType), st.sampled_from([1, 3, 5])), max_size=3),
)
def test_the_check_finds_every_fault_that_trying_each_day_finds(dates, lines):
    first, last = dates
    schedule = Schedule(
        [Rule(TEN, last_date=first - DAY), Rule(TEN, first_date=last + DAY)]
        + [Rule(TWENTY, first, last, day_type, period) for day_type, period in lines]
    )
    reported = {(fault.uncovered, fault.ambiguous) for fault in schedule.faults(SPRING[0])}
    for day in set(SPRING) - {SHORT_DAY}:
        claims = [len(volumes) for volumes in schedule.candidates(day)]
        uncovered = tuple(p for p in ALL if claims[p - 1] == 0)
        ambiguous = tuple(p for p in ALL if claims[p - 1] > 1)
        assert (uncovered, ambiguous) in reported | {((), ())}
