import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.factories import api

pytestmark = pytest.mark.usefixtures("starter")

URL = "/api/v1/balancing/2024-05-07/"


@pytest.mark.parametrize(("tlm", "expected"), [("98.5", "0.985"), ("0.015", "0.8 to 1.2")])
def test_an_odd_tlm_is_warned_of_on_its_line(tlm, expected):
    rows = f"Period,Item,BMU,Pair,Volume,Price,TLM\n1,offer,A,1,9,8,1.01\n1,offer,B,1,9,8,{tlm}"
    response = api("saa").put(URL, {"file": SimpleUploadedFile("b", rows.encode())}, "multipart")
    (finding,) = response.json()["findings"]
    assert (finding["code"], finding["line"], finding["expected"]) == (
        "implausible_tlm",
        3,
        expected,
    )


def test_json_is_warned_too():
    offer = {"bm_unit": "A", "pair": 1, "volume": "9", "price": "8", "tlm": "101"}
    body = {"periods": [{"settlement_period": 1, "offers": [offer]}]}
    (finding,) = api("saa").put(URL, body, "json").json()["findings"]
    assert (finding["column"], finding["expected"]) == ("periods[0].offers[0].tlm", "1.01")
