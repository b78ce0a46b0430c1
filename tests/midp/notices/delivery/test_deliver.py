from datetime import timedelta
from random import Random
from unittest import mock

import pytest
from django.utils import timezone
from django.utils.http import http_date
from standardwebhooks import WebhookVerificationError

from midp.common import ledger
from midp.notices.delivery import deliver
from midp.notices.delivery.deliver import LEASE, TURN, attempt, deliver_due
from midp.notices.delivery.errors import Unreachable
from midp.notices.models import Delivery, ExtraAddress, Notice, Webhook, new_secret
from midp.notices.outbox import send_mail_to
from tests.factories import DAY, clock_at, signed_in, user
from tests.midp.notices.events import NOW, tell

pytestmark = pytest.mark.django_db


@pytest.fixture
def no_jitter(monkeypatch):
    monkeypatch.setattr(deliver, "JITTER", 0)


def sweep(seconds=0):
    deliver_due(clock_at(NOW + timedelta(seconds=seconds)))


def sweep_until_nothing_is_pending():
    instants = []
    while waiting := Delivery.objects.filter(status="pending").order_by("due_at").first():
        instants.append(waiting.due_at)
        assert len(instants) < 50
        deliver_due(clock_at(waiting.due_at))
    return instants


def test_mail_carries_the_message_and_a_link_and_is_sent_once(starter, mail_server, settings):
    settings.BASE_URL = "https://portal.example.test"
    address = user("saa").email
    tell("saa", message="£5 short.", provider="APXMIDP", settlement_date=DAY, link="/receipts/1/")
    sweep()
    sweep(3600)
    (message,) = mail_server.to(address)
    assert message["Subject"] == "[MIDP Portal] Inability to submit: APXMIDP, 2024-05-07"
    assert message.get_content().splitlines() == [
        "£5 short.",
        "",
        "https://portal.example.test/receipts/1/",
    ]


def test_a_line_break_in_a_subject_stays_text(mail_server):
    send_mail_to("one@example.test", "a.csv\r\nBcc: b@example.test", "Hello", key="1", now=NOW)
    sweep()
    (message,) = mail_server.messages
    assert message["Subject"] == "[MIDP Portal] a.csv Bcc: b@example.test"


def test_a_refused_address_does_not_hold_up_the_next(mail_server):
    mail_server.unknown.add("gone@example.test")
    for address in ("gone@example.test", "here@example.test"):
        send_mail_to(address, "Receipt", "Hello", key="1", now=NOW)
    sweep()
    assert [message["To"] for message in mail_server.messages] == ["here@example.test"]
    assert "550" in Delivery.objects.get(status="exhausted").last_error


def test_mail_waits_for_a_mail_server_that_is_down(mail_server, no_jitter):
    mail_server.stop()
    send_mail_to("one@example.test", "Receipt", "Hello", key="1", now=NOW)
    sweep()
    mail_server.start()
    sweep(14)
    assert mail_server.messages == []
    sweep(15)
    (message,) = mail_server.messages
    assert str(Delivery.objects.get().message_id) in message["Message-ID"]


def test_a_call_is_signed_with_its_own_webhooks_secret(webhook, receiver):
    tell("saa")
    deliver_due(timezone.now)
    (call,) = receiver.calls
    payload = call.verified(webhook.secret)
    assert (payload["type"], payload["timestamp"]) == ("inability", "2024-05-08T09:00:00Z")
    assert payload["data"]["message"] == "The feed is down."
    with pytest.raises(WebhookVerificationError):
        call.verified(new_secret())


@pytest.mark.usefixtures("no_jitter")
def test_retries_back_off_until_staff_are_told_and_resend_under_the_same_id(webhook, receiver):
    receiver.status = 500
    tell("saa")
    minutes = [(at - NOW).total_seconds() / 60 for at in sweep_until_nothing_is_pending()]
    assert minutes == [0, 0.25, 1.25, 6.25, 36.25, 156.25, 456.25, 1056.25, 1896.25]

    delivery, staff = Delivery.objects.get(), signed_in("bscco")
    alarm = Notice.objects.get(kind="delivery_failed", recipient="bscco")
    assert "The receiver answered 500." in staff.get(alarm.link).text

    receiver.status = 200
    for _ in range(2):  # The second time it has been delivered, and so is left alone.
        staff.post(
            "/admin/notices/delivery/", {"action": "resend", "_selected_action": delivery.pk}
        )
        deliver_due(timezone.now)
    assert Delivery.objects.get().status == "delivered"
    assert [call.headers["webhook-id"] for call in receiver.calls] == [
        str(delivery.message_id)
    ] * 10


def test_deliveries_that_fail_together_are_tried_again_apart(webhook, receiver, monkeypatch):
    monkeypatch.setattr(deliver, "random", Random(1))
    receiver.status = 500
    for key in range(10):
        tell("saa", key=str(key))
    for attempts, least in enumerate(deliver.BACK_OFF):
        Delivery.objects.update(attempts=attempts, due_at=NOW)
        sweep()
        waits = {delivery.due_at - NOW for delivery in Delivery.objects.all()}
        assert len(waits) == 10
        assert least <= min(waits) < max(waits) <= least * 1.2


def test_a_call_has_15_seconds(settings):
    assert settings.WEBHOOK_TIMEOUT == 15


def test_the_lease_outlasts_a_turn_a_call_and_a_wait_for_the_ledger(settings):
    ledger_wait = int(ledger.LONGEST_WAIT.removesuffix("s"))
    longest_turn = TURN + timedelta(seconds=settings.WEBHOOK_TIMEOUT + ledger_wait)
    assert longest_turn < LEASE


def test_many_receivers_that_time_out_get_one_call_each_under_one_lease(settings):
    """Together they take longer than a lease, so a second process tries to take over meanwhile."""
    urls = [f"https://hooks.example.test/{number}" for number in range(12)]
    for url in urls:
        Webhook.objects.create(organisation_id="saa", url=url)
    for key in "12":
        tell("saa", key=key)
    called = []

    def clock():
        return NOW + timedelta(seconds=settings.WEBHOOK_TIMEOUT * len(called))

    def time_out(url, body, headers):
        called.append(url)
        deliver_due(clock)
        raise Unreachable("No answer.")

    with mock.patch("midp.notices.delivery.http_post.call", time_out):
        deliver_due(clock)
    assert called == urls
    assert clock() > NOW + LEASE


def test_failing_to_tell_of_a_failure_raises_no_further_notice(mail_server):
    ExtraAddress.objects.create(organisation_id="bscco", address="gone@example.test")
    mail_server.unknown.add("gone@example.test")
    tell("bscco", key="1")
    tell("bscco", key="2")
    sweep_until_nothing_is_pending()
    assert Notice.objects.filter(kind="delivery_failed").count() == 1
    assert Delivery.objects.filter(status="exhausted").count() == 3


def test_a_dead_receiver_is_tried_once_a_round_and_holds_up_no_mail(webhook, receiver, mailoutbox):
    user("saa")
    receiver.stop()
    for key in "123":
        tell("saa", key=key)
    sweep()
    assert len(mailoutbox) == 3
    assert sorted(webhook.deliveries.values_list("attempts", flat=True)) == [0, 0, 1]
    receiver.start()
    sweep(30)
    assert len(receiver.calls) == 3


def test_a_long_backlog_is_sent_in_turns(mailoutbox, django_capture_on_commit_callbacks):
    user("saa")
    for key in "12345":
        tell("saa", key=key)
    with django_capture_on_commit_callbacks() as queued:
        deliver_due(lambda: NOW + timedelta(seconds=len(mailoutbox)))
    assert (len(mailoutbox), len(queued)) == (2, 1)


def test_a_second_process_returns_at_once_while_one_is_delivering(webhook, receiver):
    user("saa")
    tell("saa")
    calls_meanwhile = []

    def slow_mail(delivery):
        sweep()
        calls_meanwhile.append(len(receiver.calls))

    with mock.patch("midp.notices.delivery.mail.send", slow_mail):
        sweep()
    assert (calls_meanwhile, len(receiver.calls)) == ([0], 1)


def test_two_claims_on_one_delivery_send_it_once(webhook, receiver):
    receiver.status = 500
    tell("saa")
    for copy in [Delivery.objects.get(), Delivery.objects.get()]:
        attempt(copy, clock_at(NOW))
    assert len(receiver.calls) == 1


def test_a_delivery_whose_worker_died_is_sent_when_its_lease_ends(mailoutbox):
    user("saa")
    tell("saa")
    with (
        mock.patch("midp.notices.delivery.mail.send", side_effect=SystemExit),
        pytest.raises(SystemExit),
    ):
        sweep()
    sweep(LEASE.total_seconds() - 1)
    assert mailoutbox == []
    sweep(LEASE.total_seconds())
    assert len(mailoutbox) == 1


def test_a_webhook_that_is_off_keeps_what_was_waiting(webhook, receiver):
    tell("saa")
    Webhook.objects.update(active=False)
    sweep()
    assert receiver.calls == []
    Webhook.objects.update(active=True)
    sweep()
    assert len(receiver.calls) == 1


def test_a_receiver_that_is_gone_is_turned_off(webhook, receiver):
    receiver.status = 410
    tell("saa")
    sweep_until_nothing_is_pending()
    assert (len(receiver.calls), Webhook.objects.get().active) == (1, False)
    assert "turned off" in Notice.objects.get(kind="delivery_failed").message


@pytest.mark.parametrize("asked", ["600", http_date((NOW + timedelta(seconds=600)).timestamp())])
def test_a_receiver_that_asks_for_a_pause_gets_no_call_until_it_ends(webhook, receiver, asked):
    receiver.status, receiver.retry_after = 429, asked
    tell("saa")
    sweep()
    receiver.status = 204
    tell("saa", key="later")
    sweep(599)
    assert len(receiver.calls) == 1
    sweep(600)
    assert len(receiver.calls) == 3


def test_an_address_with_credentials_is_never_called(webhook, receiver):
    Webhook.objects.update(url=receiver.url.replace("//", "//me:secret@"))
    tell("saa")
    sweep()
    assert (receiver.calls, Delivery.objects.get().status) == ([], "exhausted")


def test_a_mailbox_that_does_not_exist_is_given_up_at_once(mail_server):
    mail_server.unknown.add("one@example.test")
    send_mail_to("one@example.test", "Hello", "Hello", key="1", now=NOW)
    sweep()
    assert (Delivery.objects.get().status, Delivery.objects.get().attempts) == ("exhausted", 1)
