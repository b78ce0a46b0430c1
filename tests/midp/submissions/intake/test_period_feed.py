import pytest
import time_machine

from midp.access.models import Role
from midp.submissions.models import Submission
from tests.factories import DAY, ON_TIME, api, codes, report, signed_in, submit
from tests.midp.submissions.told import EVERYONE, notices, send, told

pytestmark = pytest.mark.usefixtures("starter")

URL = "/api/v1/period-data/"
VALUE = {"settlement_date": str(DAY), "settlement_period": 20, "price": "41.25", "volume": "300"}


@pytest.mark.parametrize(("now", "late"), [("08:59:59", False), ("09:00:00", True)])
def test_period_data_is_kept_as_sent_and_is_late_from_the_end_of_its_period(now, late):
    body = b'{"settlement_date":"2024-05-07", "settlement_period":20, "price":41.10, "volume":3e2}'
    with time_machine.travel(f"{DAY}T{now}Z", tick=False):
        client = api(Role.MIDP)
        response = client.post(URL, body, content_type="application/json")
        assert (response.status_code, response.json()["late"]) == (201, late)
        assert client.post(URL, body, content_type="application/json").status_code == 200
        shown = [
            client.get(f"/api/v1/market-index/{DAY}/{query}").json()["periods"][19]["market_price"]
            for query in ("?feed=period", "")
        ]
    assert shown == ["41.10000", None]
    assert bytes(Submission.objects.get().file.content) == body
    assert told("late_submission") == (EVERYONE if late else [])


@pytest.mark.parametrize(
    "fault",
    [
        {"settlement_period": 49},
        {"settlement_period": True},
        {"settlement_date": "2099-01-01"},
        {"price": None},
        {"price": "NaN"},
        {"price": 1e300},
        {"volume": "-1"},
        {"provider": "N2EXMIDP"},
    ],
)
def test_bad_period_data_is_refused_with_findings(fault):
    response = api(Role.MIDP).post(URL, VALUE | fault, format="json")
    assert response.status_code == 400
    assert response.json()["findings"]
    assert not Submission.objects.exists()


def test_only_providers_send_period_data():
    assert api(Role.BMRA).post(URL, VALUE, format="json").status_code == 403


def test_an_unknown_feed_is_refused():
    assert api(Role.BMRA).get(f"/api/v1/market-index/{DAY}/?feed=x").status_code == 400


def test_a_changed_value_needs_a_reason_by_form_and_by_api():
    page = signed_in(Role.MIDP)
    assert page.get("/period-data/new/").status_code == 200
    assert b"Period data received" in page.post("/period-data/new/", VALUE, follow=True).content
    changed = VALUE | {"price": "42"}
    assert "reason" in page.post("/period-data/new/", changed).context["form"].errors
    client = api(Role.MIDP)
    assert "reason_required" in codes(client.post(URL, changed, format="json").json()["findings"])
    assert client.post(URL, changed | {"reason": "Mistyped"}, format="json").status_code == 201
    assert told("resubmission") == ["bmra", "bscco"]


def test_a_late_day_is_one_notice_for_each_feed():
    send(1, ON_TIME)
    send(2, ON_TIME)
    submit(report(), "2024-05-09T09:00Z")
    for feed in ("period", "daily"):
        assert told("late_submission", settlement_date=DAY, feed=feed) == EVERYONE


def test_a_correction_is_not_late_and_tells_the_reason_and_the_effect():
    submit(report())
    submit(report(values={7: ("48", "10")}), "2024-06-01T09:00Z", reason="A trade was cancelled")
    assert told("late_submission") == []
    assert told("resubmission", settlement_date=DAY) == ["bscco", "saa"]
    assert notices("resubmission")[0].message.splitlines()[1:] == [
        "Reason: A trade was cancelled",
        "Period 7: was 50.00 £/MWh for 500.000 MWh, now 48.00 £/MWh for 10.000 MWh. It counted as "
        "50.00 £/MWh for 500.000 MWh (submitted), and now counts as 0.00 £/MWh for 0.000 MWh "
        "(below_threshold).",
    ]
