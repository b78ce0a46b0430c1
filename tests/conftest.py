import os
from pathlib import Path

import pytest


def unavailable(reason):
    """Skip on a developer's machine; in CI nothing may go untested."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of worked cases and published data that lies beside the checkout."""
    path = Path(__file__).resolve().parents[2] / "shared"
    if not path.is_dir():
        unavailable(f"The reference data is not at {path}.")
    return path
