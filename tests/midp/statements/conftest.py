import pytest

from midp.access.models import Role
from tests.factories import user


@pytest.fixture(autouse=True)
def _database(db):
    pass


@pytest.fixture
def colleague():
    return user(Role.BSCCO)
