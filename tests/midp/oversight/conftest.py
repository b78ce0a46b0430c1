import pytest

from midp.statements.lifecycle.drafting import start_draft
from tests.factories import clock_at, user


@pytest.fixture
def draft(starter):
    return start_draft(title="Made up", by=user("bscco"), clock=clock_at("2024-01-01T09:00Z"))
