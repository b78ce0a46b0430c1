from datetime import date

from midp.statements.governing import Terms
from midp.statements.models import Contract, Statement
from midp.statements.starter import install_starter
from tests.factories import clock_at

CLOCK = clock_at("2024-05-08T09:00Z")


def test_the_starter_nominates_both_providers_at_25_mwh_from_2003(db):
    install_starter(CLOCK)
    terms, day = Terms.load(), date(2003, 3, 11)
    assert terms.statement_on(date(2003, 3, 10)) is None
    assert "to be replaced" in terms.statement_on(day).title
    assert terms.nominated_on(day) == ["APXMIDP", "N2EXMIDP"]
    for provider_id in terms.nominated_on(day):
        assert terms.thresholds(provider_id, day) == dict.fromkeys(range(1, 49), 25)
        assert terms.has_contract(provider_id, day)


def test_installing_it_again_changes_nothing(db):
    install_starter(CLOCK)
    install_starter(CLOCK)
    assert (Statement.objects.count(), Contract.objects.count()) == (1, 2)


def test_it_stays_away_once_staff_have_begun_a_draft(draft):
    statement = draft()
    install_starter(CLOCK)
    assert Statement.objects.get() == statement
    assert not Contract.objects.exists()
