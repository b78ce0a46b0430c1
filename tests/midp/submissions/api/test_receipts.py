import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from midp.submissions.models import Submission
from tests.factories import api, codes, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")


def post(client, content, url="/api/v1/submissions/", **fields):
    return client.post(url, {"file": SimpleUploadedFile("report.csv", content), **fields})


def test_a_dry_run_then_a_submission_then_a_repeat():
    client = api("midp")
    dry, real, again = (post(client, report(), dry_run=flag) for flag in ("true", "false", "0"))
    assert [r.status_code for r in (dry, real, again)] == [200, 201, 200]
    assert (dry.json()["id"], again.json()["id"]) == (None, real.json()["id"])
    assert dry.json()["sha256"] == real.json()["sha256"]
    assert real.json()["received_at"].endswith("Z")
    assert real.json()["late"] is True


def test_instants_are_given_in_utc_in_summer_too():
    submit(report(), "2024-05-08T09:00Z")
    (receipt,) = api("saa").get("/api/v1/submissions/").json()["results"]
    assert receipt["received_at"] == "2024-05-08T09:00:00Z"


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("clean", 201),
        ("two-digit-year", 201),
        ("repeated-row", 201),
        ("edge-values", 201),
        ("long-day-with-48", 400),
        ("short-day-with-48", 400),
        ("right-count-wrong-periods", 400),
        ("conflicting-row", 400),
        ("start-time-an-hour-out", 400),
    ],
)
def test_the_worked_uploads(shared, name, status):
    response = post(api("midp"), (shared / f"cases/uploads/{name}.csv").read_bytes())
    assert response.status_code == status
    assert any(f["severity"] == "error" for f in response.json()["findings"]) is (status == 400)
    assert Submission.objects.exists() is (status == 201)


def test_edge_values_count_as_the_code_says(shared, client):
    submit((shared / "cases/uploads/edge-values.csv").read_bytes())
    periods = client.get("/api/v1/market-index/2024-05-07/").json()["periods"][:6]
    assert [
        (p["market_price"], *(p["providers"][0][key] for key in ("price", "volume", "status")))
        for p in periods
    ] == [
        (None, "0.00", "0.000", "below_threshold"),
        ("55.10000", "55.10", "25.000", "submitted"),
        (None, "0.00", "0.000", "submitted_zero"),
        ("0.00000", "0.00", "310.000", "submitted"),
        ("-61.40000", "-61.40", "900.000", "submitted"),
        (None, "0.00", "0.000", "submitted_zero"),
    ]
    assert periods[0]["providers"][1]["status"] == "deemed_zero"


def test_a_request_with_no_file_gets_findings():
    response = api("midp").post("/api/v1/submissions/", {"reason": "x"})
    assert (response.status_code, codes(response.json()["findings"])) == (400, ["bad_request"])


def test_a_provider_sees_only_its_own_receipts():
    number = submit(report()).submission.pk
    other = api("midp", "N2EXMIDP")
    assert other.get("/api/v1/submissions/").json()["results"] == []
    assert other.get(f"/api/v1/submissions/{number}/").status_code == 404


def test_a_provider_may_download_only_its_own_files():
    number = submit(report()).submission.pk
    assert signed_in("midp", "N2EXMIDP").get(f"/submissions/{number}/file/").status_code == 404
    assert b"".join(signed_in("midp").get(f"/submissions/{number}/file/")) == report()


def test_the_calendar_of_the_long_day(client):
    day = client.get("/api/v1/calendar/2023-10-29/").json()
    assert (day["period_count"], day["daily_report_deadline"]) == (50, "2023-10-31T00:00:00Z")
    assert day["periods"][0]["start"] == "2023-10-28T23:00:00Z"
    assert day["periods"][49]["end"] == "2023-10-30T00:00:00Z"


@pytest.mark.parametrize("route", ["calendar", "market-index"])
@pytest.mark.parametrize("day", ["2024-02-30", "today", "9999-12-31"])
def test_a_day_that_does_not_exist_gets_findings(client, route, day):
    response = client.get(f"/api/v1/{route}/{day}/")
    assert (response.status_code, codes(response.json()["findings"])) == (400, ["bad_date"])
