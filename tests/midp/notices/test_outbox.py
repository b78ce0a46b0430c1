from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import IntegrityError, connection, transaction

from midp.access.models import User
from midp.notices.models import Delivery, ExtraAddress, Notice, PartyAddress, Webhook
from midp.notices.outbox import PARTIES, send_mail_to
from tests.factories import user
from tests.midp.notices.events import NOW, tell

pytestmark = pytest.mark.django_db


def addresses():
    return sorted(Delivery.objects.values_list("address", flat=True))


def test_mail_goes_once_to_each_active_user_and_extra_address_of_the_recipient():
    active, left, no_address, _ = user("saa"), user("saa"), user("saa"), user("bmra")
    User.objects.filter(pk=left.pk).update(is_active=False)
    User.objects.filter(pk=no_address.pk).update(email="")
    for address in ("desk@example.test", active.email):
        ExtraAddress.objects.create(organisation_id="saa", address=address)
    PartyAddress.objects.create(party="Made-up Power", address="party@example.test")
    tell("saa", "saa")
    tell("saa")
    assert addresses() == ["desk@example.test", active.email]


def test_a_notice_to_parties_goes_to_the_distribution_list():
    user("saa")
    PartyAddress.objects.create(party="Made-up Power", address="party@example.test")
    tell(PARTIES)
    tell(PARTIES)
    assert addresses() == ["party@example.test"]


def test_only_the_recipients_active_webhooks_that_want_the_kind_are_called():
    def hook(organisation="saa", **fields):
        return Webhook.objects.create(organisation_id=organisation, url="http://a.test", **fields)

    wanted = {hook(), hook(kinds=["inability"])}
    hook(kinds=["resubmission"]), hook(active=False), hook("bmra")
    tell("saa")
    assert {delivery.webhook for delivery in Delivery.objects.all()} == wanted


def test_a_cause_that_rolls_back_leaves_nothing():
    user("saa")
    with transaction.atomic():
        tell("saa")
        assert Delivery.objects.exists()
        transaction.set_rollback(True)
    assert (Notice.objects.count(), Delivery.objects.count()) == (0, 0)


@pytest.mark.parametrize("recipient", ["saa", PARTIES])
def test_the_database_refuses_a_second_notice_of_one_event(recipient):
    tell(recipient)
    with pytest.raises(IntegrityError):
        Notice.objects.create(recipient_id=recipient, kind="inability", key="1", created_at=NOW)


@pytest.mark.django_db(transaction=True)
def test_racing_writers_make_one_notice():
    def race(_):
        try:
            tell(PARTIES)
        finally:
            connection.close()

    PartyAddress.objects.create(party="Made-up Power", address="party@example.test")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(race, range(4)))
    assert (Notice.objects.count(), Delivery.objects.count()) == (1, 1)


def test_a_catch_up_queues_one_task(django_capture_on_commit_callbacks):
    user("saa")
    with django_capture_on_commit_callbacks() as queued:
        for key in range(30):
            tell("saa", key=str(key))
    assert (Delivery.objects.count(), len(queued)) == (30, 1)


def test_mail_to_one_person_is_written_once_for_a_key_and_is_in_no_inbox():
    for address in ("one@example.test", "one@example.test", ""):
        send_mail_to(address, "Receipt 1", "Received.", key="receipt:1", now=NOW)
    assert addresses() == ["one@example.test"]
    assert not Notice.objects.exists()
