import logging
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone
from standardwebhooks import WebhookVerificationError

from midp.audit.models import Entry
from midp.notices.delivery.deliver import deliver_due
from portal.operations.logs import Formatter
from tests.conftest import START
from tests.factories import signed_in
from tests.midp.notices.events import tell

WEBHOOKS = "/admin/notices/webhook/"


@pytest.fixture
def clock():
    with time_machine.travel(START.timestamp(), tick=False) as stopped:
        yield stopped


@pytest.fixture
def act(webhook, clock):
    """Do an action of the admin list to the webhook, and return the page that follows."""

    def post(action):
        form = {"action": action, "_selected_action": webhook.pk}
        page = signed_in("bscco").post(WEBHOOKS, form, follow=True).text
        webhook.refresh_from_db()
        return page

    return post


@pytest.fixture
def accepted(receiver):
    """Make a call, and return those of the given secrets with which a receiver would accept it."""

    def call(*secrets):
        tell("saa", key=str(len(receiver.calls)))
        deliver_due(timezone.now)
        found = [secret for secret in secrets if verifies(receiver.calls[-1], secret)]
        assert len(receiver.calls[-1].headers["webhook-signature"].split(" ")) == len(found)
        return found

    return call


def verifies(call, secret):
    try:
        call.verified(secret)
    except WebhookVerificationError:
        return False
    return True


def test_both_secrets_sign_for_a_day_and_then_only_the_new(webhook, act, accepted, clock):
    old = webhook.secret
    act("rotate_secret")
    new = webhook.secret
    assert new != old
    clock.shift(timedelta(hours=24, seconds=-1))
    assert accepted(old, new) == [old, new]
    clock.shift(timedelta(seconds=1))
    assert accepted(old, new) == [new]


def test_the_pages_say_until_when_the_old_secret_signs_and_never_show_it(webhook, act, clock):
    old, own_page = webhook.secret, f"{WEBHOOKS}{webhook.pk}/change/"
    for page in (act("rotate_secret"), signed_in("bscco").get(own_page).text):
        assert "Also signs until 3 December 2026 at 10:05:00 GMT" in page
        assert old not in page
    clock.shift(timedelta(hours=24))
    assert "None in use" in signed_in("bscco").get(own_page).text


def test_staff_end_the_old_secret_at_once(webhook, act, accepted):
    old = webhook.secret
    act("rotate_secret")
    new = webhook.secret
    assert "Old secrets ended: 1." in act("end_old_secret")
    assert accepted(old, new) == [new]
    assert webhook.old_secret == ""


def test_replacing_a_secret_ends_every_earlier_one(webhook, act, accepted):
    first = webhook.secret
    act("rotate_secret")
    second = webhook.secret
    act("replace_secret")
    assert accepted(first, second, webhook.secret) == [webhook.secret]


def test_rotating_twice_cannot_cut_off_a_receiver_that_has_not_changed_over(
    webhook, act, accepted, clock
):
    first = webhook.secret
    act("rotate_secret")
    second = webhook.secret
    assert "Not rotated" in act("rotate_secret")
    assert accepted(first, second) == [first, second]
    clock.shift(timedelta(hours=24))
    act("rotate_secret")
    assert accepted(first, second, webhook.secret) == [second, webhook.secret]


def test_neither_secret_reaches_the_log_or_the_trail(webhook, act):
    act("rotate_secret")
    record = logging.makeLogRecord({"msg": f"{webhook.secret} {webhook.old_secret}"})
    assert Formatter().format(record) == "whsec_[hidden] whsec_[hidden]"
    assert Entry.objects.filter(description__contains="Rotated the secret.").count() == 1
    assert not Entry.objects.filter(description__contains="whsec_").exists()
