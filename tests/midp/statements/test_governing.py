from datetime import UTC, date, datetime
from decimal import Decimal

from midp.statements.governing import Terms
from midp.statements.models import Contract, Holiday
from tests.midp.statements.factories import approve, drafted

MAY = date(2024, 5, 1)
JUNE = date(2024, 6, 1)


def test_a_draft_governs_nothing():
    drafted()
    terms = Terms.load()
    assert terms.statement_on(MAY) is None
    assert terms.nominated_on(MAY) == []
    assert terms.thresholds("APXMIDP", MAY) == {}


def test_a_version_takes_over_on_its_effective_date():
    approve(drafted({"APXMIDP": "25"}))
    approve(drafted({"N2EXMIDP": "0.125"}), JUNE)
    terms = Terms.load()
    assert terms.nominated_on(date(2003, 3, 10)) == []
    assert terms.nominated_on(date(2024, 5, 31)) == ["APXMIDP"]
    assert terms.nominated_on(JUNE) == ["N2EXMIDP"]
    assert terms.thresholds("APXMIDP", JUNE) == {}
    assert terms.thresholds("N2EXMIDP", JUNE) == dict.fromkeys(range(1, 49), Decimal("0.125"))


def test_the_later_approval_wins_whatever_its_number_or_date(starter):
    one, two = drafted(), drafted()
    two = approve(two, JUNE)
    one = approve(one, MAY)
    terms = Terms.load()
    assert terms.statement_on(JUNE) == one
    assert terms.standing(two, date(2024, 4, 1)) == "Superseded"


def test_a_version_is_awaited_then_in_force_then_superseded(starter):
    one = approve(drafted(), MAY)
    approve(drafted(), JUNE)
    standings = [Terms.load().standing(one, day) for day in (date(2024, 4, 30), MAY, JUNE)]
    assert standings == ["Approved, not yet in force", "In force", "Superseded"]


def test_a_contract_covers_its_term_until_it_is_terminated():
    drafted()
    Contract.objects.create(
        provider_id="APXMIDP", reference="A", first_date=MAY, last_date=date(2024, 5, 2)
    )
    Contract.objects.create(
        provider_id="APXMIDP",
        reference="B",
        first_date=date(2024, 5, 4),
        termination_date=date(2024, 5, 6),
        termination_reason="Market closed",
    )
    terms = Terms.load()
    covered = [d for d in range(1, 9) if terms.has_contract("APXMIDP", MAY.replace(day=d))]
    assert covered == [1, 2, 4, 5]
    assert not terms.has_contract("APXMIDP", date(2024, 4, 30))
    assert not terms.has_contract("N2EXMIDP", MAY)


def test_a_one_off_holiday_moves_the_deadline_and_the_day_type():
    statement = drafted()
    statement.thresholds.update(day_type="business_day")
    statement.thresholds.create(provider_id="APXMIDP", volume=5, day_type="non_business_day")
    approve(statement)
    Holiday.objects.create(date=date(2024, 5, 8), name="Made up")
    terms = Terms.load()
    assert terms.daily_report_deadline(date(2024, 5, 7)) == datetime(2024, 5, 9, 23, tzinfo=UTC)
    assert [terms.thresholds("APXMIDP", date(2024, 5, d))[1] for d in (7, 8)] == [25, 5]


def test_terms_load_in_six_queries_and_then_make_none(django_assert_num_queries):
    for _ in range(3):
        latest = approve(drafted())
    with django_assert_num_queries(6):
        terms = Terms.load()
    with django_assert_num_queries(0):
        assert terms.statement_on(MAY) == latest
        assert terms.thresholds("APXMIDP", MAY)[48] == 25
        assert not terms.has_contract("APXMIDP", MAY)
