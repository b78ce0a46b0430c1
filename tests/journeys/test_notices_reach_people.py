import pytest

from tests.factories import DAY, report
from tests.journeys.receivers import MailServer, WebhookReceiver

CONFIGURE = """
from midp.notices.models import ExtraAddress, Webhook
ExtraAddress.objects.create(organisation_id="bscco", address="desk@example.test")
print(Webhook.objects.create(organisation_id="saa", url="{url}", kinds={kinds}).secret)
"""
KINDS = ["below_threshold", "late_submission"]


@pytest.fixture
def mail_server():
    with MailServer() as server:
        yield server


@pytest.fixture
def receiver():
    with WebhookReceiver() as server:
        yield server


@pytest.fixture
def portal_env(mail_server):
    return {
        "EMAIL_URL": mail_server.url,
        "MIDP_EMAIL_FROM": "portal@example.test",
        "MIDP_WEBHOOK_NETWORKS": "127.0.0.1/32",
    }


def test_a_late_thin_report_is_told_by_inbox_mail_and_a_webhook_that_was_failing(
    portal, mail_server, receiver
):
    script = CONFIGURE.format(url=receiver.url, kinds=KINDS)
    secret = portal.run("shell", "-c", script).stdout.split()[-1]
    receiver.status = 503

    file = ("report.csv", report(DAY, {20: ("50.00", "10")}))
    sent = portal.api("midp", "APXMIDP").post("submissions/", files={"file": file})
    assert sent.status_code == 201

    def mail():
        return [m for m in mail_server.to("desk@example.test") if str(DAY) in m["Subject"]]

    portal.wait_for(lambda: len(mail()) >= 2 and len(receiver.calls) >= 2, "the first attempts")
    assert sorted(message["Subject"] for message in mail()) == [
        "[MIDP Portal] Late submission: APXMIDP, 2024-05-07",
        "[MIDP Portal] Volume below the threshold: APXMIDP, 2024-05-07",
    ]
    assert {message["From"] for message in mail()} == {"portal@example.test"}

    # Nothing more is submitted, so it is the scheduler that brings the retries.
    receiver.status = 204
    portal.wait_for(lambda: len(receiver.calls) >= 4, "the retries")
    first, again = receiver.calls[:2], receiver.calls[2:]
    assert {c.headers["webhook-id"] for c in again} == {c.headers["webhook-id"] for c in first}
    told = sorted((call.verified(secret)["data"] for call in again), key=lambda n: n["kind"])
    assert [notice["kind"] for notice in told] == KINDS

    inbox = portal.api("saa").get("notices/", params={"settlement_date": DAY}).json()["results"]
    assert sorted(inbox, key=lambda notice: notice["kind"]) == told
    assert len(mail()) == 2
