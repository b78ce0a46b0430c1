import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
import time_machine

# A Wednesday, after the last day of the reference data, and well inside a Settlement Period.
START = datetime(2026, 12, 2, 10, 5, tzinfo=UTC)


def unavailable(reason):
    """Skip on a developer's machine; in CI nothing may go untested."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(autouse=True)
def fixed_start():
    """Each test's clock runs on from START, unless the test moves it."""
    with time_machine.travel(START.timestamp()):  # A datetime could change the time zone too.
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of worked cases and published data that lies beside the checkout."""
    path = Path(__file__).resolve().parents[2] / "shared"
    if not path.is_dir():
        reason = f"The reference data is not at {path}."
        if os.environ.get("REFERENCE_DATA") == "optional":  # For a CI that cannot have it.
            pytest.skip(reason)
        unavailable(reason)
    return path
