"""`Terms`, one rule at a time, and above all what it says of an earlier instant."""

from datetime import date

import pytest

from midp.statements.governing import COMMENCEMENT_DATE, Terms
from midp.statements.models import Holiday, Statement
from tests.factories import DAY
from tests.midp.rows import (
    AFTER,
    APX,
    BEFORE,
    DEADLINE,
    N2EX,
    TICK,
    at,
    contract,
    frozen_at,
    holiday,
    may,
    statement,
)

A_DAY_LATER = at("2024-05-09T23:00Z")


def delete(record, instant):
    with frozen_at(instant):
        record.delete()


def test_the_commencement_date_is_that_of_the_code():
    assert COMMENCEMENT_DATE.isoformat() == "2003-03-11"


def test_the_latest_approval_governs_from_its_effective_date():
    statement(APX, effective=may(9))
    latest = statement(N2EX, effective=may(7))
    terms = Terms.load()
    assert [terms.statement_on(may(day)) for day in (6, 7, 9)] == [None, latest, latest]
    assert [terms.nominated_on(may(day)) for day in (6, 7)] == [[], [N2EX]]


def test_each_nominated_provider_has_only_its_own_thresholds():
    statement(APX, N2EX)
    assert Terms.load().thresholds(APX, DAY) == dict.fromkeys(range(1, 49), 25)
    assert Terms.load().thresholds("OTHER", DAY) == {}


def test_as_of_knows_an_approval_from_its_very_instant():
    first, second = statement(APX), statement(N2EX, approved_at=BEFORE)
    assert Terms.load(BEFORE - TICK).statement_on(DAY) == first
    assert Terms.load(BEFORE).statement_on(DAY) == second


def test_approvals_after_another_come_oldest_first():
    first, second, third = statement(), statement(), statement()
    assert Terms.load().approved_after(0) == [first, second, third]
    assert Terms.load().approved_after(1) == [second, third]


def test_the_versions_from_a_day_are_those_that_will_govern():
    statement(effective=may(1))
    in_force = statement(effective=may(2))
    statement(effective=may(25))
    coming = statement(effective=may(20))
    assert Terms.load().statements_from(DAY) == [(DAY, in_force), (may(20), coming)]


def test_a_version_is_awaited_only_if_it_will_govern():
    old, overtaken, coming = statement(), statement(effective=may(25)), statement(effective=may(20))
    standing = Terms.load().standing
    assert [standing(each, DAY) for each in (old, overtaken, coming)] == [
        "In force",
        "Superseded",
        "Approved, not yet in force",
    ]
    assert standing(old, may(20)) == "Superseded"


def test_a_nomination_counts_only_at_deadlines_after_its_approval():
    statement(APX)
    statement(N2EX, effective=DAY, approved_at=DEADLINE)
    nominated = Terms.load().nominated_as_at
    assert list(nominated(DAY, DEADLINE)) == [APX]
    assert list(nominated(DAY, DEADLINE + TICK)) == [N2EX]
    assert list(nominated(may(6), DEADLINE + TICK)) == [APX]


def test_the_starter_counts_whenever_it_was_added():
    statement(APX, approved_at=AFTER, starter=True)
    assert list(Terms.load().nominated_as_at(DAY, DEADLINE)) == [APX]


def test_a_provider_is_bound_only_if_it_is_both_nominated_and_under_contract():
    statement(APX, N2EX)
    own = contract(APX)
    contract("OTHER")
    assert Terms.load().bound_as_at(DAY, DEADLINE) == {APX: own}


def test_a_contract_binds_for_the_term_that_it_had_at_the_instant():
    statement(APX)
    own = contract()
    with frozen_at(AFTER):
        own.last_date = may(6)
        own.save()
    assert Terms.load().bound_as_at(DAY, DEADLINE) == {APX: own}
    assert Terms.load().bound_as_at(DAY, AFTER + TICK) == {}


def test_a_contract_with_no_record_of_changes_has_always_bound():
    statement(APX)
    own = contract(recorded_at=AFTER)
    own.history.all().delete()
    assert Terms.load().bound_as_at(DAY, DEADLINE) == {APX: own}


def test_of_several_contracts_the_one_that_began_last_stands():
    statement(APX)
    _, latest, _, _ = (contract(first_date=may(day)) for day in (2, 2, 1, 8))
    assert Terms.load().bound_as_at(DAY, DEADLINE) == {APX: latest}
    assert Terms.load().contract_on(APX, DAY) == latest


@pytest.mark.parametrize(("provider", "day"), [(APX, may(6)), (N2EX, DAY)])
def test_a_contract_covers_only_its_provider_and_its_term(provider, day):
    contract(first_date=DAY)
    terms = Terms.load()
    assert terms.has_contract(APX, DAY)
    assert (terms.has_contract(provider, day), terms.contract_on(provider, day)) == (False, None)


def test_a_holiday_listed_in_time_sets_the_first_deadline():
    holiday(may(8))
    terms = Terms.load()
    assert terms.first_daily_deadline(DAY) == terms.daily_report_deadline(DAY) == A_DAY_LATER


def test_a_holiday_listed_afterwards_moves_the_deadline_but_not_the_first():
    holiday(may(8), AFTER)
    terms = Terms.load()
    assert terms.first_daily_deadline(DAY) == DEADLINE
    assert terms.daily_report_deadline(DAY) == A_DAY_LATER


@pytest.mark.parametrize(("deleted_at", "deadline"), [(BEFORE, DEADLINE), (AFTER, A_DAY_LATER)])
def test_deleting_a_holiday_moves_a_deadline_back_only_until_its_day_ends(deleted_at, deadline):
    delete(holiday(may(8)), deleted_at)
    terms = Terms.load()
    assert terms.daily_report_deadline(DAY) == deadline
    assert (terms.holidays, terms.holidays_ever) == (set(), {may(8)})


@pytest.mark.parametrize("as_of", [None, BEFORE])
def test_a_holiday_with_no_record_of_changes_has_always_been_one(as_of):
    Holiday.objects.bulk_create([Holiday(date=may(8), name="Made up")])
    assert Terms.load(as_of).first_daily_deadline(DAY) == A_DAY_LATER


def test_as_of_knows_a_holiday_from_its_very_instant_until_it_is_deleted():
    delete(holiday(may(8), DEADLINE), AFTER)
    known = [Terms.load(instant).holidays for instant in (DEADLINE - TICK, DEADLINE, AFTER)]
    assert known == [set(), {may(8)}, set()]


def test_as_of_gives_the_deadline_as_it_was_before_a_holiday_was_added():
    holiday(may(8), AFTER)
    assert Terms.load(AFTER - TICK).daily_report_deadline(DAY) == DEADLINE


def test_a_holiday_takes_the_thresholds_of_a_day_that_is_not_a_business_day():
    draft = Statement.objects.create(version=1, title="Made up", effective_date=date(2020, 1, 1))
    provider = contract().provider
    draft.nominations.create(provider=provider)
    draft.thresholds.create(provider=provider, volume=25, day_type="business_day")
    draft.thresholds.create(provider=provider, volume=5, day_type="non_business_day")
    terms = Terms([draft], [], [may(8)])
    assert [terms.thresholds(APX, day)[1] for day in (DAY, may(8))] == [25, 5]
    assert Terms.load().statement_on(DAY) is None


def test_more_versions_take_no_more_queries(django_assert_max_num_queries):
    statement(APX), statement(APX)
    with django_assert_max_num_queries(6):
        Terms.load()


def test_a_deadline_still_to_come_is_judged_by_the_contracts_known_at_that_instant():
    statement(APX)
    made = contract(recorded_at=BEFORE)
    bound = [Terms.load(as_of).bound_as_at(DAY, DEADLINE) for as_of in (BEFORE - TICK, BEFORE)]
    assert bound == [{}, {APX: made}]


def test_a_contract_recorded_after_a_deadline_binds_no_one_as_of_any_later_instant():
    statement(APX), contract(recorded_at=DEADLINE)
    assert Terms.load(AFTER).bound_as_at(DAY, DEADLINE) == {}
