from datetime import date

import pytest

from midp.common.findings import Conflict, Refused
from midp.common.models import Immutable
from midp.runs.models import BalancingVersion, Run
from midp.runs.settling.execute import execute, replay
from midp.runs.settling.start import start_run
from tests.factories import DAY, api, balancing, clock_at, codes, finished_run, load, report, submit

pytestmark = pytest.mark.usefixtures("starter")


def prices(run, period=1):
    result = run.periods.get(settlement_period=period).result
    return result["sbp"], result["ssp"], result["derivation_code"]


def test_a_run_weights_the_providers_by_volume():
    submit(report(values={1: ("20", "300")}))
    submit(report(values={1: ("24", "100")}, provider="N2EXMIDP"), provider="N2EXMIDP")
    load()
    assert prices(finished_run()) == ("80.00000", "21.00000", "A")


def test_absent_data_is_deemed_zero_and_late_data_counts_in_the_next_run():
    load()
    first = finished_run(run_type="II", at="2024-05-08T10:00Z")
    submit(report(), "2024-05-20T09:00Z")
    assert prices(finished_run()) == ("80.00000", "50.00000", "A")
    assert prices(first) == ("80.00000", "80.00000", "C")
    assert first.periods.first().result["providers"][0]["clause"] == "T4.4.4B(b)"


def test_what_arrives_between_the_cut_off_and_the_work_is_left_out():
    submit(report())
    load()
    run = start_run(DAY, "SF", started_by=None, clock=clock_at("2024-05-30T09:00Z"))
    submit(report(values={1: ("10", "500")}), "2024-05-30T09:00:01Z", reason="Corrected")
    load(balancing(periods=[1], price="99"), at="2024-05-30T09:00:02Z")
    execute(run.id, clock=clock_at("2024-05-30T09:01Z"))
    assert prices(run) == ("80.00000", "50.00000", "A")
    following = finished_run(run_type="R1", at="2024-06-26T09:00Z")
    assert prices(following) == ("99.00000", "10.00000", "A")
    assert prices(following, 2) == ("80.00000", "50.00000", "A")
    assert replay(run) == [period.result for period in run.periods.all()]


def test_a_finished_run_never_changes():
    load()
    run = finished_run()
    execute(run.id, clock=clock_at("2024-07-01T09:00Z"))
    assert Run.objects.update(status="queued") == 0
    assert Run.objects.get().finished_at == run.finished_at


def test_the_inputs_of_a_run_cannot_be_updated():
    with pytest.raises(Immutable):
        Run.objects.update(rules="other")


def test_a_dead_workers_run_is_taken_over_once_its_lease_ends():
    load()
    run = start_run(DAY, "SF", started_by=None, clock=clock_at("2024-05-30T09:00Z"))
    Run.objects.update(status="running", claimed_until="2024-05-30T09:00:30Z")
    execute(run.id, clock=clock_at("2024-05-30T09:00:29Z"))
    assert run.periods.count() == 0
    execute(run.id, clock=clock_at("2024-05-30T09:00:30Z"))
    assert run.periods.count() == 48


def test_missing_balancing_data_is_a_refusal_that_names_the_periods():
    load(balancing(periods=[*range(1, 36), 48]))
    response = api("saa").post("/api/v1/runs/", {"settlement_date": DAY, "run_type": "SF"}, "json")
    assert response.status_code == 409
    assert "periods 36-47" in response.json()["findings"][0]["message"]
    assert not Run.objects.exists()


def test_a_day_with_no_statement_cannot_be_run():
    day = date(2003, 3, 10)
    load(day=day)
    with pytest.raises(Conflict, match=r"T1\.5\.1"):
        finished_run(day)


def test_loading_the_same_balancing_data_again_makes_no_version():
    assert [load().created, load().created, load(balancing(price="81")).created] == [1, 0, 1]
    assert BalancingVersion.objects.count() == 2


@pytest.mark.parametrize(
    "fault",
    [
        {"settlement_period": 49},
        {"settlement_period": 1},
        {"settlement_period": 2, "settlement_date": "2024-05-08"},
        {"settlement_period": 2, "market_index": []},
        {"settlement_period": 2, "offerz": []},
        [],
    ],
)
def test_one_faulty_period_refuses_the_whole_load(fault):
    with pytest.raises(Refused) as raised:
        load({"periods": [{"settlement_period": 1}, fault]})
    assert raised.value.findings[0].column.startswith("periods[1]")
    assert not BalancingVersion.objects.exists()


def test_inconsistent_bsad_is_warned_about_and_kept():
    loaded = load({"periods": [{"settlement_period": 1, "bsad": {"sbva": "5", "ssva": "-5"}}]})
    assert (loaded.created, codes(loaded.findings)) == (True, ["bsad_inconsistent"])


def test_json_numbers_never_pass_through_a_float():
    # As a float this price is 1.0000050000000000328, which would round up.
    body = """{"settlement_date": "2003-06-02", "settlement_period": 1, "offers":
        [{"bm_unit": "A", "pair": 1, "volume": 10, "price": 1.00000499999999999999}]}"""
    response = api("bmra").post("/api/v1/price/", body, content_type="application/json")
    assert response.json()["sbp"] == "1.00000"


@pytest.mark.parametrize("body", ["", "[]", "{", "null", '{"settlement_period": NaN}', "[" * 10**5])
@pytest.mark.parametrize(
    ("method", "route"), [("put", "balancing/2024-05-07"), ("post", "price"), ("post", "runs")]
)
def test_a_malformed_body_gets_findings(method, route, body):
    response = getattr(api("saa"), method)(
        f"/api/v1/{route}/", body, content_type="application/json"
    )
    assert response.status_code == 400
    assert response.json()["findings"]


def test_a_runs_period_can_be_explained():
    load()
    period = api("auditor").get(f"/api/v1/runs/{finished_run().id}/periods/3/").json()
    assert period["offers"][0]["after_niv"] == "100.00000"
    assert all(step["clause"] for step in period["steps"])


@pytest.mark.parametrize("periods", [[{}] * 5000, [{"offers": [{}] * 200}] * 48])
def test_the_faults_of_one_load_are_capped(periods):
    answer = api("saa").put(f"/api/v1/balancing/{DAY}/", {"periods": periods}, format="json")
    found = codes(answer.json()["findings"])
    assert (answer.status_code, len(found), found[-1]) == (400, 1000, "too_many_findings")
