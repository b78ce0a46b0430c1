import pytest

from midp.notices.models import Delivery, Notice, PartyAddress
from midp.oversight.verification.verify import problems
from tests.factories import DAY, api, codes, signed_in

pytestmark = pytest.mark.usefixtures("starter")

URL = "/api/v1/oversight"
QUERY = {
    "raised_by": "Made-up Party",
    "description": "Was a trade left out?",
    "provider": "APXMIDP",
    "settlement_date": DAY,
    "settlement_period": 7,
}


def test_a_corrective_action_is_owned_falls_due_and_closes_once():
    page = signed_in("bscco")
    action = {"reference": "A-1", "description": "Fix it", "owner": "APXMIDP", "due_date": DAY}
    assert page.post("/oversight/corrective-actions/new/", action).status_code == 302
    assert Notice.objects.get(kind="corrective_action").recipient_id == "APXMIDP"
    assert "owned by APXMIDP, fell due" in page.get("/board/").text
    assert "Overdue" in signed_in("midp").get("/oversight/corrective-actions/").text
    assert api("midp", "N2EXMIDP").get(f"{URL}/corrective-actions/").json()["results"] == []
    client = api("bscco")
    (logged,) = client.get(f"{URL}/corrective-actions/?open=true").json()["results"]
    close = f"corrective-actions/{logged['id']}/close/"
    assert page.post(f"/oversight/{close}", {"outcome": "Fixed"}).status_code == 302
    again = client.post(f"{URL}/{close}", {"outcome": "Again"}, format="json")
    assert (again.status_code, codes(again.json()["findings"])) == (409, ["already_closed"])
    assert list(problems()) == []


@pytest.mark.parametrize(
    ("party", "status", "notified"), [("", 201, "ab"), ("Party b", 201, "b"), ("Party z", 400, "")]
)
def test_a_request_is_notified_to_all_parties_or_only_the_one_named(party, status, notified):
    for name in "ab":
        PartyAddress.objects.create(party=f"Party {name}", address=f"{name}@example.test")
    asked = {"reference": "R-1", "received_date": DAY, "description": "May's data", "party": party}
    assert (
        api("bscco").post(f"{URL}/authority-requests/", asked, format="json").status_code == status
    )
    assert "".join(sorted(each.address[0] for each in Delivery.objects.all())) == notified


@pytest.mark.parametrize(
    ("kind", "dispute"), [("statement_followed", True), ("underlying_data", False)]
)
def test_a_query_on_underlying_data_is_no_trading_dispute(kind, dispute):
    answer = api("bscco").post(f"{URL}/queries/", QUERY | {"kind": kind}, format="json")
    assert answer.json()["may_be_trading_dispute"] is dispute
    assert ("not a Trading Dispute" in Notice.objects.get(kind="query").message) is not dispute


@pytest.mark.parametrize(
    "wrong",
    [{"settlement_period": 49}, {"settlement_period": None}, {"provider": None}, {"kind": None}],
)
def test_a_query_must_name_something_that_exists(wrong):
    asked = {k: v for k, v in (QUERY | {"kind": "underlying_data"} | wrong).items() if v}
    (finding,) = api("bscco").post(f"{URL}/queries/", asked, format="json").json()["findings"]
    assert finding["column"] in wrong
    assert (
        signed_in("bscco").post("/oversight/queries/new/", asked).context["form"].errors.keys()
        == wrong.keys()
    )
