from datetime import timedelta

import pytest
from django.test import Client

from midp.access.models import Invitation, User
from midp.notices.models import Delivery
from tests import factories
from tests.midp.access.people import PASSWORD, delivered, is_in, link_in, sign_in

ASKED = {"email": "new@example.test", "organisation": "saa"}
CHOSEN = {"username": "newcomer", "password1": PASSWORD, "password2": PASSWORD}


@pytest.fixture
def staff(db, clock):
    return factories.signed_in("bscco")


@pytest.fixture
def link(staff):
    staff.post("/invite/", ASKED)
    return link_in(delivered()[-1])


def test_an_invitation_makes_one_account_in_the_role_that_staff_chose(link, client):
    assert "SAA" in client.get(link).text
    client.post(link, CHOSEN | {"organisation": "bscco", "email": "other@example.test"})
    user = User.objects.get(username="newcomer")
    assert (user.role, user.email, user.is_staff) == ("saa", "new@example.test", False)
    assert is_in(sign_in(user)[0])
    assert Client().post(link, CHOSEN | {"username": "again"}).status_code == 404


def test_the_link_is_not_stored(link):
    assert link.split("/")[2] not in str([*Invitation.objects.values(), *Delivery.objects.values()])


@pytest.mark.parametrize("why", ["old", "replaced", "withdrawn", "inviter left"])
def test_an_invitation_closes(link, staff, client, clock, why):
    if why == "old":
        clock.shift(timedelta(days=7))
    elif why == "replaced":
        staff.post("/invite/", ASKED)
    elif why == "withdrawn":
        chosen = {"action": "withdraw", "_selected_action": Invitation.objects.get().pk}
        staff.post("/admin/access/invitation/", chosen)
    else:
        User.objects.update(is_active=False)
    assert client.post(link, CHOSEN).status_code == 404


@pytest.mark.parametrize(
    "bad", [{"username": "api:saa"}, {"username": "BSCCO-1"}, {"password1": "1", "password2": "1"}]
)
def test_a_bad_choice_leaves_the_invitation_open(link, client, bad):
    assert "There is a problem" in client.post(link, CHOSEN | bad).text
    assert client.post(link, CHOSEN).url == "/sign-in/"


def test_only_staff_invite(db, mailoutbox):
    assert factories.signed_in("saa").post("/invite/", ASKED).status_code == 403
    assert mailoutbox == []


def test_someone_with_an_account_is_not_invited_again(staff):
    asked = ASKED | {"email": factories.user("saa").email}
    assert "already has an account" in staff.post("/invite/", asked).text


def test_an_invitation_waits_for_the_mail_server(staff, mail_is_down, settings, clock, client):
    staff.post("/invite/", ASKED)
    assert delivered() == []
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    clock.shift(timedelta(minutes=1))
    assert client.get(link_in(delivered()[0])).status_code == 200
