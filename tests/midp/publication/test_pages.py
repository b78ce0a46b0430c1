import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from midp.statements.lifecycle.drafting import start_draft
from midp.submissions.layouts import read_report
from midp.submissions.models import HeldUpload, StoredFile
from tests.factories import DAY, clock_at, codes, finished_run, load, report, submit, user

pytestmark = pytest.mark.usefixtures("starter")

ONE_DAY = f"?from={DAY}&to={DAY}"


def test_a_zeroed_period_is_a_gap_and_a_traded_price_of_zero_is_not(client):
    submit(report(values={10: ("55", "24"), 20: ("0", "500"), 30: ("55", "0")}))
    (line,) = client.get(f"/data/market-index/{ONE_DAY}").context["charts"][0].marks
    assert [len(piece.split("L")) for piece in line.path.split("M")[1:]] == [9, 19, 18]


def test_prices_are_published_from_the_initial_settlement_run_on(client):
    def published():
        rows = client.get("/api/v1/published/system-prices/").json()["results"]
        return {(row["run_type"], row["ssp"]) for row in rows}

    load()
    finished_run(run_type="II")
    finished_run(run_type="AH")
    assert published() == set()
    assert "80.00" not in client.get(f"/data/system-prices/{ONE_DAY}").text
    finished_run(run_type="SF")
    assert published() == {("SF", "80.00000")}
    submit(report(), "2024-06-01T09:00Z")
    finished_run(run_type="R1", at="2024-06-02T09:00Z")
    assert published() == {("R1", "50.00000")}


def test_the_download_reads_back_as_a_report(client):
    submit(report(values={1: ("-5.25", "30")}))
    content = b"".join(client.get(f"/data/market-index/{ONE_DAY}&type=csv"))
    row = read_report(content, provider="APXMIDP").rows[0]
    assert (str(row.price), str(row.volume)) == ("-5.25", "30.000")


@pytest.mark.parametrize("query", ["from=2024-05-08&to=2024-05-07", "from=2003-03-11", "to=soon"])
def test_a_bad_range_is_explained(client, query):
    assert "There is a problem" in client.get(f"/data/market-index/?{query}").text
    assert client.get(f"/api/v1/published/market-index/?{query}").json()["findings"]


def test_the_check_page_reports_findings_and_stores_nothing(client):
    file = SimpleUploadedFile("r.csv", report(periods=range(1, 36)))
    assert "periods 36-48 are missing" in client.post("/check/", {"file": file}).text
    assert not StoredFile.objects.exists()
    assert not HeldUpload.objects.exists()


def test_the_check_route_gives_rows_and_findings_and_stores_nothing(client):
    file = SimpleUploadedFile("r.csv", report(periods=range(1, 36)))
    answer = client.post("/api/v1/check/", {"file": file}).json()
    assert (len(answer["rows"]), codes(answer["findings"])) == (35, ["missing_periods"])
    assert not StoredFile.objects.exists()
    assert not HeldUpload.objects.exists()


@pytest.mark.parametrize("address", ["/check/", "/api/v1/check/"])
def test_a_stranger_may_check_only_so_many_files_a_minute(client, settings, address):
    settings.RATE_LIMITS = {"form": 2}
    with time_machine.travel(clock_at("2024-05-08T09:00:20Z")(), tick=False):
        answers = [
            client.post(address, {"file": SimpleUploadedFile("r", report())}) for _ in range(3)
        ]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert answers[-1]["Retry-After"] == "40"


def test_only_approved_statements_are_published(client):
    start_draft(title="Not for the public", by=user("bscco"), clock=clock_at("2024-01-01T09:00Z"))
    assert "Starter statement" in client.get("/statements/").text
    assert [each["version"] for each in client.get("/api/v1/statements/").json()["results"]] == [1]
    assert client.get("/statements/2/").status_code == 404


def test_a_statements_page_shows_its_thresholds_and_weights(client):
    page = client.get("/statements/1/")
    assert 'APXMIDP</td><td class="number">25.000</td>' in page.text
    assert page.context["weights"].rows[0]["0-1 h"] == 1
