from datetime import date
from decimal import Decimal

import pytest

from midp.access.models import Provider
from midp.statements.approval import record_approval
from midp.statements.models import Statement
from tests.factories import clock_at


@pytest.fixture
def draft(db):
    """Makes a sound draft that nominates one provider."""

    def make(provider_id="APXMIDP", volume="25"):
        provider, _ = Provider.objects.get_or_create(id=provider_id, defaults={"name": "Made up"})
        statement = Statement.objects.create(
            version=Statement.objects.count() + 1, title="Made up", methodology="Made up"
        )
        statement.nominations.create(provider=provider)
        statement.thresholds.create(provider=provider, volume=Decimal(volume))
        return statement

    return make


@pytest.fixture
def approve(db):
    def record(statement, effective_date=date(2024, 1, 1), reference="AUTH-1"):
        clock = clock_at("2024-05-08T09:00Z")
        return record_approval(
            statement, reference=reference, effective_date=effective_date, by=None, clock=clock
        )

    return record
