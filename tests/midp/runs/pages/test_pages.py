import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from midp.runs.models import BalancingPeriod
from tests.factories import DAY, api, balancing, finished_run, load, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")

TABLE = """\
Made-up balancing data
SP;Item;BM Unit;Pair;Volume (MWh);Price (£/MWh);Value
1;Offer;T_GEN-1;1;100,5;£80;
1;bid;T_DEM-1;-1;-40;10;
1;EBVA;;;;;20
1;unpriced offer volume;;;;;5
2;none;;;;;
"""


def send(content, role="transmission", kind="settlement"):
    file = SimpleUploadedFile("b", content.encode())
    return signed_in(role).post("/balancing/", {"date": DAY, "kind": kind, "file": file})


def test_a_table_loads_as_the_same_periods_in_json_would():
    assert send(TABLE).status_code == 302
    assert [period.data for period in BalancingPeriod.objects.order_by("id")] == [
        {
            "settlement_date": "2024-05-07",
            "settlement_period": 1,
            "offers": [{"bm_unit": "T_GEN-1", "pair": 1, "volume": "100.5", "price": "80"}],
            "bids": [{"bm_unit": "T_DEM-1", "pair": -1, "volume": "-40", "price": "10"}],
            "unpriced_offer_volume": "5",
            "bsad": {"ebva": "20"},
        },
        {"settlement_date": "2024-05-07", "settlement_period": 2},
    ]


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("-40", "40", 4),
        ("EBVA", "EVBA", 5),
        (";;;;;20", ";;;20;;", 5),
        ("£80", "", 3),
        ("2;n", "49;n", 7),
    ],
)
def test_a_fault_in_a_table_names_its_line(old, new, line):
    findings = send(TABLE.replace(old, new)).context["findings"]
    assert {finding.line for finding in findings} == {line}
    assert not BalancingPeriod.objects.exists()


def test_the_bmra_cannot_load_data_for_settlement():
    assert send(json.dumps(balancing()), "bmra").status_code == 400
    assert send(json.dumps(balancing()), "bmra", "indicative").status_code == 302


def test_the_template_filled_in_is_taken_by_the_api():
    client = api("saa")
    header, *rows = b"".join(client.get(f"/api/v1/balancing-template/{DAY}/")).splitlines()
    file = SimpleUploadedFile("b.csv", b"\n".join([header, *(row + b",none" for row in rows)]))
    assert client.put(f"/api/v1/balancing/{DAY}/", {"file": file}).json()["missing_periods"] == []


def test_a_run_without_balancing_data_says_so_on_the_form():
    page = signed_in("saa").post("/runs/new/", {"date": DAY, "run_type": "SF"})
    assert "no balancing data for periods 1-48" in page.text


@pytest.fixture
def tagged_run(starter):
    """A run whose first period has a tiny Offer, and a Bid that NIV tagging nets off."""
    body = balancing()
    body["periods"][0]["offers"].append(
        {"bm_unit": "T_S", "pair": 1, "volume": "0.5", "price": "9"}
    )
    body["periods"][0]["bids"] = [{"bm_unit": "T_D", "pair": -1, "volume": "-40", "price": "10"}]
    submit(report())
    load(body)
    return finished_run()


def test_the_working_shows_what_each_step_removed(tagged_run):
    page = signed_in("auditor").get(f"/runs/{tagged_run.pk}/periods/1/")
    offers = page.context["stacks"][0]
    assert [(row["after_de_minimis"], row["after_niv"]) for row in offers.actions.rows] == [
        (100, 60),
        (0, 0),
    ]
    drawn = {mark.name for mark in offers.chart.marks if mark.path}
    assert drawn == {"Left for the price", "De minimis", "NIV tagged"}
    assert "Deemed zero" in page.text


def test_the_results_download_keeps_every_decimal_place(tagged_run):
    download = api("saa").get(f"/api/v1/runs/{tagged_run.pk}/results/")
    results = b"".join(download).decode().splitlines()
    assert results[1] == "2024-05-07,1,00:00 to 00:30 BST,80.00000,50.00000,60.500,50.00000,A,p78"
