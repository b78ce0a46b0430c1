"""A visitor to the demonstration can take yesterday from report to price, whatever the hour."""

import pytest
from django.utils import timezone

from portal.demo.prepare import prepare, write_sample
from settlement import calendar
from tests.factories import finished_run, signed_in, submit
from tests.workflows.acts import at, published


@pytest.mark.parametrize(
    "instant",
    [
        pytest.param("2024-06-30T23:00Z", id="the first instant of a Monday in summer"),
        pytest.param("2024-10-28T02:00Z", id="the night after the clocks go back"),
    ],
)
def test_the_sample_is_all_that_yesterday_lacks(db, tmp_path, instant):
    with at(instant):
        now, today = timezone.now(), timezone.localdate()
        yesterday = today - calendar.DAY
        prepare(timezone.now)
        submit(write_sample(tmp_path, today).read_bytes(), now)
        asked = signed_in("saa").post("/runs/new/", {"date": yesterday, "run_type": "II"})
        assert asked.status_code == 302, asked.context["findings"]
        finished_run(yesterday, "SF", now)
        assert published(yesterday)[0] == "SF"
