"""Short cases of the laws, each of which the portal once broke."""

from midp.statements.models import Contract, Holiday
from tests.factories import DAY, api, report, submit
from tests.midp.statements.factories import approved
from tests.midp.submissions.told import EVERYONE, swept, told
from tests.workflows.acts import at, charged, may
from tests.workflows.test_what_was_owed import LATE, watch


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


def test_a_holiday_clears_a_late_receipt_though_its_provider_is_dropped_before_the_sweep():
    watch(may(20)), submit(report(), LATE)  # Late, though it was not owed.
    with at("2024-05-09T10:00Z"):
        Holiday.objects.create(date=may(8), name="Made up")
    approved(DAY, {"N2EXMIDP": "25"}, "2024-05-09T11:00Z"), swept("2024-05-09T12:00Z")
    assert told("late_submission") == told("miss_retracted") == EVERYONE
    assert api("midp").get("/api/v1/submissions/?late=true").json()["count"] == 0
