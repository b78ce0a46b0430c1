import pytest

from midp.statements.starter import install_starter
from tests.factories import clock_at


@pytest.fixture
def starter(db):
    """APXMIDP and N2EXMIDP, nominated at 25 MWh and under contract."""
    install_starter(clock_at("2003-03-01T09:00Z"))
