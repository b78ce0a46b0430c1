import pytest

from tests.midp.conftest import starter
from tests.midp.runs.conftest import told

__all__ = ["starter", "told"]


@pytest.fixture(autouse=True)
def standing_data(starter):
    """Every sequence starts from the starter statement."""
