import pytest

from midp.access.models import Role
from midp.notices.kinds import NoticeKind
from midp.notices.outbox import PARTIES
from tests.factories import DAY, api, signed_in
from tests.midp.notices.events import tell

ROUTE = "/api/v1/notices/"
pytestmark = pytest.mark.usefixtures("starter")


def messages(client, **query):
    return [notice["message"] for notice in client.get(ROUTE, query).json()["results"]]


@pytest.mark.parametrize("role", Role)
def test_a_caller_sees_only_its_own_organisations_notices(role):
    for to in ["APXMIDP", "N2EXMIDP", PARTIES, *(r.value for r in Role if r != Role.MIDP)]:
        tell(to, message=f"For {to}")
    own = "APXMIDP" if role == Role.MIDP else role.value
    assert messages(api(role), kind="inability") == [f"For {own}"]


def test_a_stranger_sees_none(client):
    assert client.get(ROUTE).status_code == 401
    assert client.get("/notices/").status_code == 302


@pytest.fixture
def auditor():
    """The auditor's API client, with three notices in its inbox."""
    tell("auditor", key="a", message="a", provider="APXMIDP", settlement_date=DAY)
    tell("auditor", key="b", message="b", provider="N2EXMIDP")
    tell("auditor", key="c", message="c", kind=NoticeKind.RESUBMISSION)
    return api("auditor")


def test_the_newest_notice_comes_first(auditor):
    assert messages(auditor) == ["c", "b", "a"]


def test_filters_narrow_the_list(auditor):
    assert messages(auditor, kind="resubmission") == ["c"]
    assert messages(auditor, provider="N2EXMIDP") == ["b"]
    (first,) = auditor.get(ROUTE, {"settlement_date": DAY}).json()["results"]
    assert (first["provider"], first["created_at"]) == ("APXMIDP", "2024-05-08T09:00:00Z")


def test_after_reads_forwards_from_an_id(auditor):
    (first,) = auditor.get(ROUTE, {"settlement_date": DAY}).json()["results"]
    assert messages(auditor, after=first["id"]) == ["b", "c"]
    assert messages(auditor, after=10**30) == []


@pytest.mark.parametrize("name", ["kind", "settlement_date", "after"])
def test_a_bad_filter_is_named(name):
    answer = api("saa").get(ROUTE, {name: "nonsense"})
    assert (answer.status_code, answer.json()["findings"][0]["column"]) == (400, name)


def test_the_page_shows_ones_own_notices_as_text():
    tell("saa", message="<b>Down</b>")
    tell("bmra", message="Not for the SAA")
    client = signed_in("saa")
    page = client.get("/notices/").text
    assert "&lt;b&gt;Down" in page
    assert "Not for the SAA" not in page
    assert "No notices match." in client.get("/notices/?kind=resubmission").text
