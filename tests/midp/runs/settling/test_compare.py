from datetime import date
from decimal import Decimal

import pytest

from midp.runs.settling import inputs, start
from midp.runs.settling.compare import compare
from tests.factories import api, balancing, clock_at, finished_run, load, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")


@pytest.fixture
def old(starter):
    submit(report())
    load()
    return finished_run()


def test_each_movement_is_traced_to_the_input_that_caused_it(old):
    corrected = report(values={1: ("45.50", "500"), 2: ("50", "600"), 3: ("50", "700")})
    submit(corrected, "2024-06-01T09:00Z", reason="Corrected")
    load(balancing(periods=[2], price="99"))
    new = finished_run(run_type="R1", at="2024-06-26T09:00Z")
    answer = api("auditor").get(f"/api/v1/runs/{old.id}/compare/{new.id}/").json()
    assert answer["moved_periods"] == [1, 2]
    first, second, third = answer["periods"]
    assert list(first["movements"][0].values()) == ["ssp", "50.00000", "45.50000", "-4.50000"]
    assert [list(change.values()) for change in second["inputs"]] == [
        ["provider_data", "APXMIDP", "volume", "500.000", "600.000", False],
        ["balancing", None, "offer T_GEN-1 pair 1 price", "80", "99", True],
    ]
    assert third["movements"] == []
    page = signed_in("saa").get(f"/runs/compare/?old={old.id}&new={new.id}")
    assert "SBP: 80.00 to 99.00 (change 19.00000)" in page.text


def test_thresholds_and_nominations_are_told_apart(old, monkeypatch):
    raised = {"APXMIDP": dict.fromkeys(range(1, 49), Decimal(501))}
    monkeypatch.setattr(inputs, "thresholds_on", lambda *_: raised)
    period = compare(old, finished_run(run_type="R1")).periods[0]
    assert period.movements[0] == ("ssp", "50.00000", "80.00000")
    assert period.inputs == [
        ("threshold", "APXMIDP", "threshold", "25.000", "501.000", True),
        ("nomination", "N2EXMIDP", "nominated", "yes", "no", False),
    ]


def test_only_complete_runs_of_one_day_compare(old):
    load(day=date(2024, 5, 8))
    other = finished_run(date(2024, 5, 8))
    queued = start.start_run(
        old.settlement_date, "R1", started_by=None, clock=clock_at("2024-06-26T09:00Z")
    )
    answers = [
        api("saa").get(f"/api/v1/runs/{old.id}/compare/{pk}/").status_code
        for pk in (old.id, other.id, queued.id, 999999)
    ]
    assert answers == [200, 400, 409, 404]
