import pytest
from django.utils.html import escape

from midp.notices.models import Delivery, Notice, Webhook
from tests.factories import signed_in, user
from tests.midp.notices.events import tell

WEBHOOKS = "/admin/notices/webhook/"
pytestmark = pytest.mark.django_db


def add(staff, url):
    form = {"organisation": "saa", "url": url, "kinds": ["inability"], "active": "on"}
    return staff.post(f"{WEBHOOKS}add/", form)


def test_staff_add_a_webhook_read_its_secret_and_replace_it():
    staff = signed_in("bscco")
    add(staff, "https://hooks.example.test/in")
    webhook = Webhook.objects.get(kinds=["inability"])
    assert escape(webhook.secret) in staff.get(f"{WEBHOOKS}{webhook.pk}/change/").text
    staff.post(WEBHOOKS, {"action": "replace_secret", "_selected_action": webhook.pk})
    assert Webhook.objects.get().secret != webhook.secret


@pytest.mark.parametrize(
    "url", ["ftp://a.test/", "https://me:pw@a.test/", "http://a.test:99999/", "http://[", "a"]
)
def test_a_url_that_cannot_be_called_is_refused(url):
    assert "url" in add(signed_in("bscco"), url).context["adminform"].form.errors


def test_staff_see_to_whom_a_notice_went():
    address, staff = user("saa").email, signed_in("bscco")
    tell("saa")
    assert "Inability to submit" in staff.get("/admin/notices/notice/").text
    for record in (Notice.objects.get(), Delivery.objects.get()):
        page = staff.get(f"/admin/notices/{record._meta.model_name}/{record.pk}/change/")
        assert address in page.text
