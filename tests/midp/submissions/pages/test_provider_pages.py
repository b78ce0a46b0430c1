from datetime import date, datetime

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from midp.notices.models import Delivery
from midp.submissions.models import Submission
from midp.submissions.obligations.watch import watch_from
from tests.factories import DAY, ON_TIME, api, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")


def check(client, content):
    return client.post("/submissions/new/", {"file": SimpleUploadedFile("r.csv", content)}).url


def at(instant):
    return time_machine.travel(datetime.fromisoformat(instant), tick=False)


def test_the_time_of_receipt_is_the_confirmation_and_the_sender_is_mailed_it():
    with at("2024-05-08T22:59Z"):
        client = signed_in("midp")
        url = check(client, report(values={3: ("55", "24.999")}))
        assert "Below threshold" in client.get(url).text
        assert not Submission.objects.exists()
    with at("2024-05-08T23:00Z"):
        client.post(url)
    receipt = Submission.objects.get()
    assert (receipt.received_at.isoformat(), receipt.late) == ("2024-05-08T23:00:00+00:00", True)
    mail = Delivery.objects.get(notice=None)
    assert mail.address == receipt.sent_by.email
    assert receipt.file_id in mail.body
    assert "9 May 2024 at 00:00:00 BST" in mail.body


def test_confirming_again_never_undoes_a_later_correction():
    client = signed_in("midp")
    url = check(client, report())
    first = client.post(url).url
    submit(report(values={1: ("60", "500")}), reason="Corrected")
    assert client.post(url, {"reason": "Back button"}).url == first
    assert Submission.objects.count() == 2


def test_a_resubmission_shows_the_old_beside_the_new():
    submit(report())
    client = signed_in("midp")
    url = check(client, report(values={2: ("61.5", "500")}))
    rows = client.get(url).context["days"][0].values.rows
    assert [(str(r["old_price"]), str(r["price"])) for r in rows if r["change"]] == [
        ("50.00", "61.50")
    ]


def test_a_resubmission_needs_a_reason():
    submit(report())
    client = signed_in("midp")
    url = check(client, report(values={2: ("61.5", "500")}))
    assert "Give a reason" in client.post(url).text
    client.post(url, {"reason": "A trade was reversed."})
    assert Submission.objects.first().reason == "A trade was reversed."


def test_gaps_must_be_agreed_to():
    client = signed_in("midp")
    url = check(client, report(periods=range(1, 47)))
    assert client.post(url).status_code == 400
    assert client.post(url, {"allow_gaps": "on"}).status_code == 302


def test_the_home_page_says_what_is_owed_and_by_when():
    watch_from(date(2024, 3, 26), today=date(2024, 3, 26))
    submit(report(date(2024, 3, 26)), "2024-03-28T09:00Z")
    with at("2024-03-29T09:00Z"):
        page = signed_in("midp").get("/days/").text
        days = api("midp").get("/api/v1/days/?from=2024-03-25").json()["results"]
    assert "You owe 2 daily reports" in page
    assert "23:59 BST on Tuesday 2 April" in page  # Thursday's report, over Easter.
    assert [day["state"] for day in days] == ["no_data", "late", "overdue", "due", "open"]


def test_each_version_says_for_which_periods_it_stands():
    submit(report())
    for price in ("51", "52"):
        submit(report(values={48: (price, "500")}, periods=[48]), ON_TIME, reason="Corrected")
    versions = api("saa").get(f"/api/v1/days/APXMIDP/{DAY}/").json()["versions"]
    assert [each["standing"] for each in versions] == [
        "stands for period 48",
        "replaced",
        "stands for periods 1-47",
    ]
