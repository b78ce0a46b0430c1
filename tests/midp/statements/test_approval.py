from datetime import UTC, date, datetime

import pytest

from midp.findings import Conflict, Refused


def test_an_approval_is_recorded_with_its_reference_and_time(draft, approve):
    statement = draft()
    approve(statement, date(2024, 6, 1), " AUTH-7 ")
    statement.refresh_from_db()
    assert statement.is_approved
    assert (statement.approval_reference, statement.effective_date) == ("AUTH-7", date(2024, 6, 1))
    assert statement.approved_at == datetime(2024, 5, 8, 9, tzinfo=UTC)


def test_a_version_is_approved_only_once(draft, approve):
    statement = draft()
    approve(statement)
    with pytest.raises(Conflict, match="already approved"):
        approve(statement)


def test_gaps_and_overlaps_are_named_together_and_the_draft_stays_a_draft(draft, approve):
    statement = draft()
    statement.thresholds.update(last_period=46)
    statement.thresholds.create(provider_id="APXMIDP", volume=0, first_period=5, last_period=5)
    with pytest.raises(Refused) as refusal:
        approve(statement)
    uncovered, ambiguous = refusal.value.findings
    assert "no threshold for periods 47 and 48, first on Monday 2024-01-01" in uncovered.message
    assert "overlapping thresholds for period 5" in ambiguous.message
    statement.refresh_from_db()
    assert not statement.is_approved


def test_every_other_fault_is_reported_at_once(draft, approve):
    statement = draft()
    statement.nominations.all().delete()
    with pytest.raises(Refused) as refusal:
        approve(statement, date(1999, 1, 1), " ")
    assert [finding.code for finding in refusal.value.findings] == [
        "approval_reference_missing",
        "no_provider_nominated",
        "threshold_without_nomination",
        "effective_date_out_of_range",
    ]
