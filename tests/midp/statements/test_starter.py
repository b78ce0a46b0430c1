from datetime import date

from midp.notices.models import Notice
from midp.statements.governing import Terms
from midp.statements.models import Contract, Statement
from midp.statements.starter import install_starter
from tests.factories import clock_at
from tests.midp.statements.factories import drafted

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


def test_it_stays_away_once_staff_have_begun_a_draft():
    statement = drafted()
    install_starter(CLOCK)
    assert Statement.objects.get() == statement
    assert not Contract.objects.exists()


def test_it_counts_only_short_products_traded_within_eight_hours():
    install_starter(CLOCK)
    method = Statement.objects.get().methodology_data()
    reach = {
        product.name: max(
            end * w for end, w in zip(method.timeband_ends, product.weights, strict=True)
        )
        for product in method.products
        if any(product.weights)
    }
    assert reach == {"Half-hour": 8, "1-hour": 8, "2-hour": 8, "4-hour": 8}
    assert (method.origin, method.breaches()) == ("period_start", [])


def test_it_notifies_no_one():
    install_starter(CLOCK)
    assert not Notice.objects.exists()
