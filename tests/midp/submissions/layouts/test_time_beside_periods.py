"""A column that is only headed Time, where the rows have their dates and periods too."""

import pytest

from midp.submissions.layouts import read_report
from tests.factories import codes


def findings(first, second, title=""):
    rows = f"2024-01-16,1,{first},50,500\n2024-01-16,2,{second},51,501"
    content = f"{title}\nDate,Period,Time,Price,Volume\n{rows}".encode()
    return codes(read_report(content, provider="APXMIDP").findings)


@pytest.mark.parametrize(
    "row", [("23:00-23:30", "23:30-00:00"), ("00:00", "00:30", "All times are CET")]
)
def test_periods_that_are_numbered_by_another_clock_are_refused(row):
    assert set(findings(*row)) == {"start_time_mismatch"}


@pytest.mark.parametrize(
    "row", [("00:00", "00:30"), ("00:30", "01:00"), ("09:00", "09:00"), ("00:31:07", "01:01:09")]
)
def test_starts_ends_and_the_times_of_writing_draw_nothing(row):
    assert findings(*row) == []
