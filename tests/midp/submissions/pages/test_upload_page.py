import csv
import io
import re
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from python_calamine import CalamineWorkbook

from midp.common.output.spreadsheets import xlsx
from midp.reading.limits import MAX_BYTES
from midp.submissions.models import DayReport, HeldUpload, PriceBand, ReportedValue, StoredFile
from tests.factories import DAY, api, codes, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")

URL = "/submissions/new/"


def table(response):
    return list(csv.reader(io.StringIO(b"".join(response).decode("utf-8-sig"))))


def test_pasted_rows_take_their_provider_and_date_from_the_form():
    pasted = "SP\tPrice\tVolume\r\n" + "".join(f"{p}\t£41.25\t1,501.15\r\n" for p in range(1, 49))
    client = signed_in("midp")
    check = client.post(URL, {"pasted": pasted, "settlement_date": DAY}).url
    assert client.post(check).status_code == 302
    assert set(ReportedValue.objects.values_list("report__settlement_date", "price", "volume")) == {
        (DAY, Decimal("41.25"), Decimal("1501.15"))
    }


@pytest.mark.parametrize("both", [False, True])
def test_the_form_wants_a_file_or_pasted_rows(both):
    data = (
        {"pasted": "x", "file": SimpleUploadedFile("r.csv", report())} if both else {"pasted": ""}
    )
    assert "Choose a file or paste" in signed_in("midp").post(URL, data).text


def refusal_page(client):
    """Upload a day whose every price is a formula and every volume is markup."""
    content = report(values=dict.fromkeys(range(1, 49), ("=1+1", "<b>x</b>")))
    return client.post(URL, {"file": SimpleUploadedFile("r.csv", content)}).text


def findings_link(page):
    return re.search(r'href="([^"]+)">Download every', page)[1]


def test_findings_on_the_page_are_capped_and_escaped():
    page = refusal_page(signed_in("midp"))
    assert page.count("is not a number") == 5
    assert "And 91 more like this" in page
    assert "<b>x" not in page


def test_the_download_has_every_finding_and_no_formula():
    client = signed_in("midp")
    header, *rows = table(client.get(findings_link(refusal_page(client))))
    assert [row[header.index("given")] for row in rows] == ["'=1+1", "<b>x</b>"] * 48


def test_a_colleague_cannot_download_the_findings_of_a_held_file():
    link = findings_link(refusal_page(signed_in("midp")))
    assert signed_in("midp").get(link).status_code == 404


def oversized_file():
    return SimpleUploadedFile("r.csv", b"x" * (MAX_BYTES + 1))


def test_the_page_refuses_an_oversized_file_and_keeps_nothing():
    page = signed_in("midp").post(URL, {"file": oversized_file()})
    assert "25 MB" in str(page.context["form"].errors)
    assert not StoredFile.objects.exists()
    assert not HeldUpload.objects.exists()


def test_the_api_refuses_an_oversized_file_and_keeps_nothing():
    response = api("midp").post("/api/v1/submissions/", {"file": oversized_file()})
    assert codes(response.json()["findings"]) == ["file_too_large"]
    assert not StoredFile.objects.exists()
    assert not HeldUpload.objects.exists()


def test_the_blank_long_day_tells_the_repeated_hour_apart_and_can_be_sent_back():
    client = signed_in("midp")
    header, *rows = table(client.get("/blank-report/?date=2023-10-29&type=csv"))
    assert [rows[2][3], rows[4][3], len(rows)] == ["01:00 to 01:30 BST", "01:00 to 01:30 GMT", 50]
    filled = "\n".join(",".join(row) for row in [header, *([*r[:4], "50", "500"] for r in rows)])
    assert codes(submit(filled.encode()).findings) == ["late"]


def test_the_blank_workbook_for_the_short_day_can_be_sent_back(client):
    content = b"".join(client.get("/api/v1/blank-report/2024-03-31/?type=xlsx"))
    header, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    )
    assert [row[:3] for row in rows[1:3]] == [
        [date(2024, 3, 31), 2, "00:30 to 01:00 GMT"],
        [date(2024, 3, 31), 3, "02:00 to 02:30 BST"],
    ]
    submit(xlsx({"Report": [header, *([*row[:3], 50, 500] for row in rows)]}))
    assert ReportedValue.objects.count() == 46


def test_text_in_a_workbook_is_never_a_formula():
    content = xlsx({"Sheet": [["Reason"], ["=1+1"]]})
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0)
    assert sheet.to_python()[1] == ["=1+1"]


def test_a_price_outside_the_band_is_warned_about_and_accepted():
    PriceBand.objects.create(low=Decimal(-100), high=Decimal(2000))
    outcome = submit(report(values={1: ("2000", "500"), 2: ("2000.01", "500")}))
    assert [(f.code, f.settlement_period) for f in outcome.findings] == [("price_outside_band", 2)]


@pytest.mark.parametrize(("volume", "expected"), [("500", ["same_as_previous_day"]), ("0", [])])
def test_a_day_like_the_one_before_is_warned_about_unless_all_zero(volume, expected):
    values = dict.fromkeys(range(1, 49), ("50", volume))
    submit(report(date(2024, 5, 6), values))
    assert codes(submit(report(DAY, values)).findings) == expected


def test_history_can_be_loaded_as_the_period_feed_with_a_provider_given(tmp_path):
    (tmp_path / "history.csv").write_text("Date,SP,Price,Volume\n2024-05-07,1,50,500\n")
    call_command("import_mid", tmp_path / "history.csv", "--feed=period", "--provider=APXMIDP")
    assert list(DayReport.objects.values_list("provider", "feed")) == [("APXMIDP", "period")]
