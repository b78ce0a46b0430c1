from midp.statements.history import (
    STARTER_CONTRACT,
    HolidayChange,
    contract_at,
    contract_changes,
    holidays_and_changes,
    holidays_at,
    listed_afterwards,
    listed_in_time,
)
from tests.factories import DAY
from tests.midp.rows import (
    AFTER,
    BEFORE,
    LONG_AGO,
    N2EX,
    TICK,
    at,
    contract,
    frozen_at,
    holiday,
    may,
)

END_OF_DAY = at("2024-05-07T23:00Z")


def listed(made_at, day=DAY):
    return HolidayChange(made_at, 1, day, deleted=False)


def deleted(made_at):
    return HolidayChange(made_at, 1, DAY, deleted=True)


def change(record, instant, **fields):
    for name, value in fields.items():
        setattr(record, name, value)
    with frozen_at(instant):
        record.save()


def as_at(record, instant):
    return contract_at(record, contract_changes()[record.pk], instant)


def test_a_holiday_is_as_its_last_change_before_the_instant_left_it():
    changes = [listed(LONG_AGO), listed(BEFORE, may(8)), deleted(AFTER)]
    assert holidays_at(changes, BEFORE) == {DAY}
    assert holidays_at(changes, BEFORE + TICK) == {may(8)}
    assert holidays_at(changes, AFTER + TICK) == set()


def test_a_holiday_is_listed_in_time_until_its_day_ends():
    in_time, afterwards = [listed(END_OF_DAY - TICK)], [listed(END_OF_DAY)]
    assert (listed_in_time(in_time), listed_afterwards(in_time)) == ({DAY}, set())
    assert (listed_in_time(afterwards), listed_afterwards(afterwards)) == (set(), {DAY})


def test_deleting_a_holiday_after_its_day_does_not_list_it():
    changes = [listed(LONG_AGO), deleted(AFTER)]
    assert (listed_in_time(changes), listed_afterwards(changes)) == ({DAY}, set())


def test_the_holidays_come_with_their_changes_oldest_first():
    kept, gone = holiday(may(8), BEFORE), holiday(DAY, LONG_AGO)
    gone_id = gone.pk
    with frozen_at(AFTER):
        gone.delete()
    assert holidays_and_changes() == (
        [may(8)],
        [
            (LONG_AGO, gone_id, DAY, False),
            (BEFORE, kept.pk, may(8), False),
            (AFTER, gone_id, DAY, True),
        ],
    )


def test_a_contract_counts_only_after_it_was_recorded():
    own = contract(recorded_at=BEFORE)
    assert as_at(own, BEFORE) is None
    assert as_at(own, BEFORE + TICK) is own


def test_a_contract_had_the_dates_of_its_last_change_before_the_instant():
    own = contract()
    terminated = {"termination_date": may(9), "termination_reason": "Made up"}
    change(own, BEFORE, first_date=may(1), last_date=may(20), **terminated)
    change(own, AFTER, first_date=may(2), last_date=may(21), termination_date=may(10))
    then = as_at(own, AFTER)
    assert (then.first_date, then.last_date, then.termination_date) == (may(1), may(20), may(9))


def test_changes_are_ordered_by_instant_and_then_as_they_were_made():
    own = contract(first_date=may(1))
    for instant, day in ((AFTER, 4), (BEFORE, 2), (BEFORE, 3)):
        change(own, instant, first_date=may(day))
    assert [each.contract.first_date.day for each in contract_changes()[own.pk]] == [1, 2, 3, 4]


def test_each_contract_has_only_its_own_changes():
    one, other = contract(), contract(N2EX)
    assert {pk: len(each) for pk, each in contract_changes().items()} == {one.pk: 1, other.pk: 1}


def test_the_starters_contract_counts_whenever_it_was_added_but_a_change_to_it_does_not():
    own = contract(reference=STARTER_CONTRACT, recorded_at=AFTER)
    change(own, BEFORE, last_date=may(1))
    change(own, AFTER, last_date=may(2))
    assert (as_at(own, LONG_AGO).last_date, as_at(own, AFTER).last_date) == (None, may(1))
