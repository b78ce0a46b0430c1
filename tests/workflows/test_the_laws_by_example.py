"""Short cases of the laws, each of which the portal once broke."""

from midp.statements.models import Contract
from tests.factories import DAY
from tests.workflows.acts import at, charged
from tests.workflows.test_what_was_owed import watch


def period_rate(contract, missing_credit):
    rates = {"target_percent": 95, "late_credit": 0, "missing_credit": missing_credit}
    contract.service_levels.create(feed="period_data", first_date=DAY, **rates)


def test_a_contract_signed_at_noon_leaves_the_mornings_periods_at_their_rates():
    period_rate(Contract.objects.get(provider="APXMIDP"), 1), watch()
    with at("2024-05-07T11:10Z"):  # 24 periods have ended.
        later = Contract.objects.create(provider_id="APXMIDP", reference="B", first_date=DAY)
        period_rate(later, 100)
        assert charged() == "24.00"
    with at("2024-05-07T23:00Z"):
        assert charged() == "2424.00"
