import pytest
from django.test import Client

from tests.midp.access.people import NEW_PASSWORD, PASSWORD, delivered, is_in, link_in, sign_in

CHOICE = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}


def lock(user):
    return [sign_in(user, "wrong")[1].status_code for _ in range(5)]


def test_five_wrong_passwords_lock_out_the_right_one_for_15_minutes(person, clock):
    user = person()
    assert lock(user) == [200, 200, 200, 200, 429]
    clock.shift(14 * 60)
    client, response = sign_in(user)
    assert (response.status_code, response["Retry-After"], is_in(client)) == (429, "900", False)
    clock.shift(61)
    assert is_in(sign_in(user)[0])


def test_a_lock_spares_colleagues_and_other_addresses(person):
    user = person()
    lock(user)
    assert is_in(sign_in(person())[0])
    assert is_in(sign_in(user, REMOTE_ADDR="192.0.2.1")[0])


def test_admin_has_no_sign_in_of_its_own(person):
    client, response = sign_in(person("bscco"), path="/admin/login/?next=/admin/runs/")
    assert (response.url, is_in(client)) == ("/sign-in/?next=/admin/runs/", False)


def test_a_reset_link_works_once_lifts_a_lock_and_ends_other_sessions(person, client, mailoutbox):
    user = person()
    elsewhere, _ = sign_in(user)
    lock(user)
    client.post("/reset/", {"email": user.email.upper()})
    (message,) = delivered()
    assert (message.to, user.username in message.body) == ([user.email], True)
    assert client.post(client.get(link_in(message)).url, CHOICE).url == "/sign-in/"
    assert not is_in(elsewhere)
    assert "has been used" in Client().get(link_in(message)).text
    assert is_in(sign_in(user, NEW_PASSWORD)[0])


def test_a_reset_link_lasts_an_hour(person, client, mailoutbox, clock):
    client.post("/reset/", {"email": person().email})
    delivered()
    clock.shift(3601)
    assert "too old" in client.get(link_in(mailoutbox[0])).text


def test_a_reset_does_not_say_who_has_an_account(person, client, mail_is_down):
    for email in (person().email, "nobody@example.test"):
        assert client.post("/reset/", {"email": email}).url == "/reset/sent/"


@pytest.mark.parametrize(("old", "works"), [(PASSWORD, NEW_PASSWORD), ("wrong", PASSWORD)])
def test_changing_a_password_takes_the_old_one(person, old, works):
    user = person()
    client, _ = sign_in(user)
    client.post("/account/password/", {"old_password": old, **CHOICE})
    assert is_in(client)
    assert is_in(sign_in(user, works)[0])
