from datetime import date

import pytest

from midp.common.findings import Refused
from midp.notices.models import Notice
from midp.statements.contracts import renew_contract, terminate_contract
from midp.statements.due import send_reminders
from midp.statements.models import Contract
from midp.statements.reviews import record_review, review_due_date
from midp.statements.tasks import sweep_standing_data
from tests.factories import clock_at
from tests.midp.statements.factories import AT, approve, drafted

pytestmark = pytest.mark.usefixtures("starter")


def reminders_after(kind, *instants):
    for instant in instants:
        send_reminders(clock_at(instant))
    return Notice.objects.filter(kind=kind, recipient="bscco").count()


def review(day, by):
    details = {"trigger": "periodic", "outcome": "no_change", "conclusions": "Made up"}
    return record_review(review_date=day, **details, by=by, clock=clock_at(AT))


def test_a_review_is_called_for_sixty_days_ahead_and_again_when_overdue(colleague):
    review(date(2023, 7, 31), colleague)
    assert reminders_after("review_due", "2024-05-31T22:59Z") == 0
    assert reminders_after("review_due", "2024-05-31T23:00Z", "2024-07-31T22:59Z") == 1
    assert reminders_after("review_due", "2024-07-31T23:00Z", "2024-09-01T09:00Z") == 2


def test_twelve_months_run_from_the_first_approval_then_from_the_latest_review(colleague):
    assert review_due_date() == date(2004, 3, 1)
    review(date(2024, 2, 29), colleague)
    review(date(2020, 1, 1), colleague)
    assert review_due_date() == date(2025, 2, 28)


def test_a_review_cannot_be_dated_in_the_future(colleague):
    with pytest.raises(Refused, match="review date"):
        review(date(2024, 5, 9), colleague)


def test_a_coming_nomination_without_a_contract_is_reported_once():
    approve(drafted({"NEWMIDP": "0"}), date(2024, 6, 1))
    assert reminders_after("contract_missing", AT) == 1
    assert reminders_after("contract_missing", "2024-06-02T09:00Z", "2024-06-03T09:00Z") == 1


def test_an_ending_contract_is_reported_ninety_days_ahead_and_when_it_has_lapsed(colleague):
    contract = Contract.objects.get(provider="APXMIDP")
    terminate_contract(
        contract, termination_date=date(2025, 4, 2), reason="X", by=colleague, clock=clock_at(AT)
    )
    assert reminders_after("contract_expiring", "2024-12-31T23:59Z") == 0
    assert reminders_after("contract_expiring", "2025-01-01T00:00Z", "2025-04-01T22:59Z") == 1
    assert reminders_after("contract_missing") == 0
    assert reminders_after("contract_missing", "2025-04-01T23:00Z", "2025-04-05T09:00Z") == 1


def test_a_renewed_contract_raises_no_warning(colleague):
    Contract.objects.update(last_date=date(2024, 5, 31))
    contract = Contract.objects.get(provider="APXMIDP")
    renew_contract(contract, reference="R", last_date=None, by=colleague, clock=clock_at(AT))
    send_reminders(clock_at(AT))
    assert Notice.objects.get(kind="contract_expiring").provider_id == "N2EXMIDP"


def test_the_scheduled_task_sends_the_reminders():
    sweep_standing_data()
    assert "overdue" in Notice.objects.get(kind="review_due").message
