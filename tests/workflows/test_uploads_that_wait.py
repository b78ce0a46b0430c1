"""The first law for uploads that wait together: who gets the ledger first changes no answer."""

import os
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from random import Random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.utils import timezone

from midp.access import tickets
from midp.common.ledger import locked
from midp.submissions import middleware
from midp.submissions.layouts import idd
from midp.submissions.models import Feed, Submission
from tests.factories import DAY, api, report, signed_in
from tests.journeys.harness import wait_for
from tests.midp.submissions.intake.test_idd import HEADER
from tests.workflows.acts import at, imported

pytestmark = pytest.mark.django_db(transaction=True)


def send_file(client, content, key=None, **form):
    body = {"file": SimpleUploadedFile("report", content), **form}
    headers = {"Idempotency-Key": key} if key else {}
    return client.post("/api/v1/submissions/", body, headers=headers)


def send_value(client, price, key=None, **more):
    body = {"settlement_date": DAY, "settlement_period": 1, "price": price, "volume": 500, **more}
    headers = {"Idempotency-Key": key} if key else {}
    return client.post("/api/v1/period-data/", body, "json", headers=headers)


def all_waiting(sends, feed=Feed.DAILY, provider="APXMIDP"):
    """Start each in turn while the ledger is held, then free it. Gives their responses."""

    def run(send):
        try:
            return send()
        finally:
            connection.close()

    def count_waiting():
        return len(tickets.arrivals(f"{feed} uploads from {provider}"))

    with ThreadPoolExecutor(len(sends)) as pool, locked():
        started = []
        for send in sends:
            started.append(pool.submit(run, send))
            wait_for(lambda: count_waiting() + sum(s.done() for s in started) >= len(started))
    return [each.result() for each in started]


def prices(provider="APXMIDP", feed=Feed.DAILY):
    periods = api("saa").get(f"/api/v1/market-index/{DAY}/?feed={feed}").json()["periods"]
    return [e["price"] for p in periods for e in p["providers"] if e["provider"] == provider]


def statuses(responses):
    return [each.status_code for each in responses]


def test_a_correction_is_not_checked_ahead_of_its_report():
    midp, correction = api("midp"), report(values={1: ("60", "500")}, periods=[1])
    sends = [partial(send_file, midp, report()), partial(send_file, midp, correction, reason="x")]
    assert statuses(all_waiting(sends)) == [201, 201]
    assert prices()[:2] == ["60.00", "50.00"]


def test_a_value_without_a_reason_never_displaces_one_that_arrived_before_it():
    """With a key, each is answered under the ledger, which it must not hold while it waits."""
    sends = [partial(send_value, api("midp"), price, key=price) for price in ("50", "60", "70")]
    assert statuses(all_waiting(sends, Feed.PERIOD)) == [201, 400, 400]
    assert prices(feed=Feed.PERIOD)[0] == "50.00"


def test_the_form_and_the_api_share_one_order():
    form = {"settlement_date": DAY, "settlement_period": 1, "price": "60", "volume": "500"}
    sends = [
        partial(signed_in("midp").post, "/period-data/new/", form),
        partial(send_value, api("midp"), "50"),
    ]
    assert statuses(all_waiting(sends, Feed.PERIOD)) == [302, 400]


@pytest.mark.parametrize(
    "queue", ["daily uploads from N2EXMIDP", "period uploads from APXMIDP"], ids=["other", "feed"]
)
def test_no_upload_waits_for_another_provider_or_feed(queue, monkeypatch, caplog):
    monkeypatch.setattr(middleware, "LONGEST_WAIT_SECONDS", 0)
    with tickets.ticket(queue, timezone.now() - timedelta(seconds=1)):
        assert send_file(api("midp"), report()).status_code == 201
    assert "is stuck" not in caplog.text


def test_an_upload_goes_ahead_of_one_that_is_stuck(monkeypatch, caplog):
    monkeypatch.setattr(middleware, "LONGEST_WAIT_SECONDS", 0)
    with tickets.ticket("daily uploads from APXMIDP", timezone.now() - timedelta(seconds=1)):
        assert send_file(api("midp"), report()).status_code == 201
    assert "is stuck" in caplog.text


def test_a_confirmation_that_waits_past_the_deadline_is_asked_for_no_more(monkeypatch):
    imported(report(values={1: ("40", "500")}, periods=[1]))  # Once due, a change needs a reason.
    with at("2024-05-08T22:59:58Z") as clock:
        provider, file = signed_in("midp"), SimpleUploadedFile("report", report())
        check_page = provider.post("/submissions/new/", {"file": file}).url
        monkeypatch.setattr(middleware, "_wait_for_earlier", lambda *_: clock.shift(4))
        assert provider.post(check_page).status_code == 302
    assert Submission.objects.get(channel="web").late is False


def draw_uploads(seed, provider):
    """Reports, corrections and IDD files, with and without the reason or leave that they need."""
    random, number, uploads = Random(seed), 0, []
    for position in range(5):
        price = random.choice(["50", "60", "70"])
        periods = random.choice([range(1, 49), range(1, 49), range(1, 48), [1], [48]])
        if random.random() < 0.4:
            number += random.choice([1, 1, 1, 2])
            body = [("MIP", period, price, "500", price, "500") for period in periods]
            header = HEADER._replace(sequence=number, from_id=provider)
            content = idd.write(header, [("MID", provider, f"{DAY:%Y%m%d}"), *body])
        else:
            values = dict.fromkeys(periods, (price, "500"))
            content = report(values=values, periods=periods, provider=provider)
        options = {
            "reason": random.choice(["", "Made up"]),
            "allow_gaps": random.random() < 0.3,
            "key": random.choice([None, str(position)]),
        }
        uploads.append(partial(send_file, api("midp", provider), content, **options))
    return uploads


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEQUENCES", 3))))
def test_uploads_that_wait_are_answered_as_if_each_had_followed_the_last(seed):
    one_by_one = [send() for send in draw_uploads(seed, "N2EXMIDP")]
    together = all_waiting(draw_uploads(seed, "APXMIDP"))
    assert statuses(together) == statuses(one_by_one)
    assert prices("APXMIDP") == prices("N2EXMIDP")
