import csv
import json
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from django.core.management import call_command

from midp.publication.insights.system_prices import price_row
from midp.runs.models import Run
from settlement.period import parse_period
from tests.factories import DAY, ON_TIME, clock_at, finished_run, load, report, submit

pytestmark = pytest.mark.usefixtures("starter")

ROOT = "/bmrs/api/v1/"
MID, STREAM, SERIES = "datasets/MID", "datasets/MID/stream", "balancing/pricing/market-index"
PRICES = "balancing/settlement/system-prices/2024-05-07"
EVER = "from=0001-01-01&to=9999-12-31T23:59-12:00"
FIRST = "from=2024-05-06T23:00Z&to=2024-05-06T23:00Z"
ROW = (
    '"startTime":"2024-05-06T23:00:00Z","dataProvider":"APXMIDP","settlementDate":"2024-05-07",'
    '"settlementPeriod":1,"price":-41.10,"volume":999999.999'
)


@pytest.fixture
def text(client):
    def get(address):
        response = client.get(ROOT + address)
        assert response.status_code == 200, response.content
        return response.getvalue().decode()

    return get


@pytest.fixture
def data(text):
    """The rows, with each decimal as the digits that were sent."""
    return lambda address: json.loads(text(address), parse_float=str)["data"]


@pytest.mark.parametrize(
    ("paths", "body"),
    [
        ((MID, "datasets/mid/", "Datasets/Mid"), '{"data":[{"dataset":"MID",' + ROW + "}]}"),
        ((STREAM, "datasets/mid/stream/"), '[{"dataset":"MID",' + ROW + "}]"),
        ((SERIES,), '{"metadata":{"datasets":["MID"]},"data":[{' + ROW + "}]}"),
    ],
    ids=["dataset", "stream", "series"],
)
def test_each_route_wraps_a_row_in_its_own_way(text, paths, body):
    submit(report(values={1: ("-41.10", "999999.999")}))
    for path in paths:
        assert text(f"{path}?{FIRST}") == body


def test_a_published_download_comes_back_as_it_went_in(shared, text):
    path = shared / "data/mid/insights-2026-10-25.json"
    call_command("import_mid", str(path))
    ours = text(f"{SERIES}?from=2026-10-24T23:00Z&to=2026-10-26")
    theirs = json.loads(path.read_text(), parse_float=Decimal)
    assert json.loads(ours, parse_float=Decimal) == theirs


def test_values_are_effective_and_what_was_never_submitted_is_left_out(data):
    submit(report(values={1: ("10", "30")}, periods=[1, 2, 4]), allow_gaps=True)
    values = {1: ("55.10", "24.999"), 2: ("95", "25"), 4: ("0", "0")}
    submit(report(values=values, periods=[1, 2, 4]), allow_gaps=True, reason="Corrected")
    assert [(r["settlementPeriod"], r["price"], r["volume"]) for r in data(f"{MID}?{EVER}")] == [
        (4, "0.00", "0.000"),
        (2, "95.00", "25.000"),
        (1, "0.00", "0.000"),
    ]


def test_bounds_are_instants_or_periods_and_both_are_included(data):
    submit(report())
    whole_day = list(range(48, 0, -1))
    for query, periods in {
        "from=2024-05-07&to=2024-05-07": [3],  # Midnight UTC is 01:00 in summer.
        "from=2024-05-07T00:00Z&to=2024-05-07T00:30:00": [4, 3],
        "from=2024-05-07T00:00:00%2B01:00&to=2024-05-07T00:00:00+00:00": [3, 2, 1],
        "from=2024-05-07 00:00:01&to=2024-05-07 01:29": [5, 4],
        "from=2024-05-07T00:10Z&to=2024-05-07T00:20Z": [],
        "from=2024-05-07T23:30Z&settlementPeriodFrom=2&to=2024-05-07": [3, 2],
        "from=2024-05-07&to=2024-05-07&settlementPeriodTo=5": [5, 4, 3],
        "from=2024-05-07&to=2024-05-07&settlementPeriodFrom=1&settlementPeriodTo=50": whole_day,
        "from=2024-05-07&to=2024-05-07&settlementPeriodFrom=49&settlementPeriodTo=50": [],
        "From=2024-05-07&TO=2024-05-07&settlementPeriodTo=&format=&apiKey=x": [3],
        f"{EVER}&settlementPeriodFrom=50&settlementPeriodTo=50": whole_day,
    }.items():
        assert [row["settlementPeriod"] for row in data(f"{MID}?{query}")] == periods, query


def test_providers_are_in_order_and_can_be_chosen(data):
    for provider in ("N2EXMIDP", "APXMIDP"):
        submit(report(provider=provider), provider=provider)
    for query, providers in {
        "": ["APXMIDP", "N2EXMIDP"],
        "dataProviders=N2EXMIDP&dataProviders=APXMIDP": ["APXMIDP", "N2EXMIDP"],
        "dataProviders=n2exmidp": ["N2EXMIDP"],
        "dataProviders=NOBODY,N2EXMIDP": ["N2EXMIDP"],
        "dataProviders=%00": [],
    }.items():
        assert [row["dataProvider"] for row in data(f"{MID}?{FIRST}&{query}")] == providers


def test_a_stream_with_no_rows_is_an_empty_array(text):
    assert text(f"{STREAM}?{EVER}") == "[]"


def test_the_stream_steps_over_empty_years_and_misses_no_day(text, django_assert_max_num_queries):
    days = [*(date(2024, 4, n) for n in (30, 17, 16, 3, 2)), date(2004, 1, 1)]
    for day in days:
        submit(report(day))
    with django_assert_max_num_queries(20 + 1):  # And the check of the schema.
        rows = json.loads(text(f"{STREAM}?{EVER}"))
    assert [(row["settlementDate"], row["settlementPeriod"]) for row in rows] == [
        (str(day), period) for day in days for period in range(48, 0, -1)
    ]


def test_csv_and_xml_hold_the_same_row(text):
    submit(report(values={1: ("-41.10", "30")}))
    header = "Dataset,StartTime,DataProvider,SettlementDate,SettlementPeriod,Price,Volume"
    row = "MID,2024-05-06T23:00:00Z,APXMIDP,2024-05-07,1,-41.10,30.000"
    assert text(f"{MID}?{FIRST}&format=CSV") == f"{header}\r\n{row}\r\n"
    (element,) = ElementTree.fromstring(text(f"{MID}?{FIRST}&format=xml")).findall("Data/Row")
    assert [cell.tag for cell in element] == header.split(",")
    assert [cell.text for cell in element] == row.split(",")


def test_csv_and_xml_have_their_own_content_types(client):
    for name, kind in {"csv": "text/csv", "xml": "application/xml"}.items():
        response = client.get(f"{ROOT}{MID}?{FIRST}&format={name}", headers={"Accept": kind})
        assert response["Content-Type"] == f"{kind}; charset=utf-8"


def test_bad_parameters_are_each_named_in_a_400(client):
    for address, names in {
        MID: {"from", "to"},
        f"{STREAM}?from=yesterday&to=2024-02-30&format=pdf": {"from", "to", "format"},
        f"{SERIES}?from=2024-05-08&to=2024-05-07": {"to"},
        f"{MID}?{FIRST}&settlementPeriodFrom=0": {"settlementPeriodFrom"},
        f"{MID}?{FIRST}&settlementPeriodTo=1.5": {"settlementPeriodTo"},
        f"{PRICES}x/51": {"settlementDate", "settlementPeriod"},
    }.items():
        response = client.get(ROOT + address)
        body = response.json()
        assert response.status_code == body["status"] == 400
        assert body.keys() == {"type", "title", "status", "errors"}
        assert body["errors"].keys() == names
        assert all(isinstance(each, list) and each for each in body["errors"].values())


def test_another_method_is_refused_in_json(client):
    assert client.post(ROOT + MID).json()["status"] == 405


def test_another_route_is_refused_in_json(client):
    assert client.get(ROOT + "datasets/FUELHH").json()["status"] == 404


def test_the_limit_on_anonymous_requests_applies(client, settings, time_machine):
    settings.RATE_LIMITS = {"anonymous": 1}
    time_machine.move_to(clock_at("2024-05-08T09:00:45Z")(), tick=False)
    assert client.get(ROOT + PRICES).status_code == 200
    refused = client.get(ROOT + PRICES)
    assert (refused.json()["status"], refused["Retry-After"]) == (429, "15")


def test_the_routes_are_not_in_our_openapi_document(client):
    assert b"/bmrs/" not in client.get("/api/v1/schema/").content


def test_prices_wait_for_the_initial_settlement_run_then_follow_the_latest(data):
    submit(report())
    load()
    finished_run(run_type="II")
    assert data(PRICES) == []
    finished_run()
    assert [row["settlementPeriod"] for row in data(f"{PRICES}/")] == list(range(1, 49))
    submit(report(values={2: ("61.25", "500")}), "2024-06-01T09:00Z", reason="Corrected")
    assert data(f"{PRICES}/2")[0]["systemSellPrice"] == "50.00000"
    finished_run(run_type="R1", at="2024-07-01T09:00:00.25Z")
    (row,) = data(f"{PRICES}/2/")
    assert (row["systemSellPrice"], row["createdDateTime"]) == ("61.25000", "2024-07-01T09:00:00Z")
    assert data(f"{PRICES}/49") == []


def test_a_price_has_every_field_in_every_format(data, text):
    # NIV is 100 + 10 + 20 + 5 - 40 - 3 = 92. The 43 MWh sold tag the system BSAD, the unpriced
    # volume and 28 MWh of the offer, so SBP is (72 * 80 + 1140) / (72 + 20) + 1.5.
    period = {
        "offers": [{"bm_unit": "T_GEN-1", "pair": 1, "volume": "100", "price": "80"}],
        "bids": [{"bm_unit": "T_DEM-1", "pair": -1, "volume": "-40", "price": "10"}],
        "unpriced_offer_volume": "10",
        "bsad": {"ebva": "20", "ebca": "1140", "sbva": "5", "ssva": "-3", "bpa": "1.5"},
    }
    submit(report())
    load({"periods": [{"settlement_period": n, **period} for n in range(1, 49)]})
    finished_run()
    expected = {
        "settlementDate": "2024-05-07",
        "settlementPeriod": 1,
        "startTime": "2024-05-06T23:00:00Z",
        "createdDateTime": "2024-05-30T09:00:00Z",
        "systemSellPrice": "50.00000",
        "systemBuyPrice": "76.50000",
        "bsadDefaulted": False,
        "priceDerivationCode": "A",
        "reserveScarcityPrice": None,
        "netImbalanceVolume": "92.000",
        "sellPriceAdjustment": "0.00000",
        "buyPriceAdjustment": "1.50000",
        "replacementPrice": None,
        "replacementPriceReferenceVolume": None,
        "totalAcceptedOfferVolume": "110.000",
        "totalAcceptedBidVolume": "-40.000",
        "totalAdjustmentSellVolume": "-3.000",
        "totalAdjustmentBuyVolume": "25.000",
        "totalSystemTaggedAcceptedOfferVolume": "38.000",
        "totalSystemTaggedAcceptedBidVolume": "-40.000",
        "totalSystemTaggedAdjustmentSellVolume": "-3.000",
        "totalSystemTaggedAdjustmentBuyVolume": "5.000",
    }
    assert data(f"{PRICES}/1") == [expected]
    cells = {
        key[0].upper() + key[1:]: {None: "", False: "false"}.get(value, str(value))
        for key, value in expected.items()
    }
    assert list(csv.DictReader(text(f"{PRICES}/1?format=csv").splitlines())) == [cells]
    xml = ElementTree.fromstring(text(f"{PRICES}/1?format=xml"))
    assert xml.findtext("Metadata/Datasets/Dataset") == "DISEBSP"
    assert {x.tag: x.text for x in xml.find("Data/Row")} == {k: v for k, v in cells.items() if v}


def test_a_result_under_later_rules_gives_its_own_figures_and_null_for_the_rest():
    offers = [
        {"bm_unit": "T_GEN-1", "pair": 1, "volume": "100", "price": "80", "so_flag": True},
        {"bsad_id": "7", "volume": "30", "price": None},
    ]
    period = parse_period({"settlement_date": str(DAY), "settlement_period": 1, "offers": offers})
    result = {"sbp": "50", "ssp": "50", "niv": "130", "derivation_code": "P"}
    result |= {"replacement_price": "50.12345", "reserve_scarcity_price": None}
    row = price_row(Run(finished_at=clock_at(ON_TIME)()), period, result)
    assert (row["priceDerivationCode"], row["replacementPrice"]) == ("P", Decimal("50.12345"))
    assert (row["totalAcceptedOfferVolume"], row["totalAdjustmentBuyVolume"]) == (100, 30)
    assert {v for k, v in row.items() if "Tagged" in k or "Scarcity" in k} == {None}
