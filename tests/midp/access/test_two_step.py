import pytest
from django.core.management import CommandError, call_command
from django_otp.plugins.otp_static.models import StaticToken

from tests import factories
from tests.midp.access.people import app_code, enrol, is_in, recovery_codes, shown_key, sign_in


@pytest.fixture
def enrolled(person, clock):
    user = person()
    client, _ = sign_in(user)
    key, codes = enrol(client)
    clock.shift(30)
    return user, client, key, codes


def gets_in(user, code):
    client, _ = sign_in(user)
    client.post("/sign-in/code/", {"code": code})
    return is_in(client)


def test_a_password_needs_a_code_and_then_leads_where_it_was_going(enrolled):
    user, _, key, _ = enrolled
    client, response = sign_in(user, path="/sign-in/?next=/notices/")
    assert (response.url, is_in(client)) == ("/sign-in/code/", False)
    assert client.post(response.url, {"code": app_code(key)}).url == "/notices/"
    assert is_in(client)


def test_each_code_works_once(enrolled):
    user, _, key, codes = enrolled
    for code in (app_code(key), codes[0].upper()):
        assert [gets_in(user, code), gets_in(user, code)] == [True, False]


def test_recovery_codes_are_not_stored(enrolled):
    codes, stored = enrolled[3], str(list(StaticToken.objects.values()))
    assert len(set(codes)) == 10
    assert not any(code in stored or code.replace("-", "") in stored for code in codes)


@pytest.mark.parametrize("kind", ["app", "recovery"])
def test_wrong_codes_double_the_wait_across_sessions(enrolled, clock, kind):
    user, _, key, codes = enrolled
    right, wrong = (app_code(key), "x") if kind == "app" else (codes[0], "aaaa-aaaa-aaaa")
    for wait in (1, 2, 3):
        assert not gets_in(user, wrong)
        clock.shift(wait)
    client, _ = sign_in(user)
    assert "wait 1 s" in client.post("/sign-in/code/", {"code": right}).text
    clock.shift(1)
    assert gets_in(user, right)


@pytest.mark.parametrize("why", ["slow", "new password", "inactive"])
def test_a_half_finished_sign_in_lapses(enrolled, clock, why):
    user, _, _, codes = enrolled
    client, _ = sign_in(user)
    if why == "slow":
        clock.shift(601)
    elif why == "new password":
        user.set_password("changed")
    else:
        user.is_active = False
    user.save()
    assert client.post("/sign-in/code/", {"code": codes[0]}).url == "/sign-in/"


def test_a_wrong_first_code_turns_nothing_on_and_keeps_the_key(person):
    user = person()
    client, _ = sign_in(user)
    key = shown_key(client)
    assert "code is wrong" in client.post("/account/two-step/", {"code": "x"}).text
    other, _ = sign_in(user)
    assert shown_key(client) == key != shown_key(other)


def test_turning_it_on_ends_other_sessions(person):
    user = person()
    here, elsewhere = sign_in(user)[0], sign_in(user)[0]
    enrol(here)
    assert (is_in(here), is_in(elsewhere)) == (True, False)


def test_turning_it_off_takes_a_code(enrolled):
    user, client, _, codes = enrolled
    client.post("/account/two-step/off/", {"code": "x"})
    assert not is_in(sign_in(user)[0])
    client.post("/account/two-step/off/", {"code": codes[0]})
    assert is_in(client)
    assert is_in(sign_in(user)[0])


def test_new_recovery_codes_replace_the_old(enrolled):
    user, client, key, old = enrolled
    new = recovery_codes(client.post("/account/recovery-codes/", {"code": app_code(key)}))
    assert [gets_in(user, new[0]), gets_in(user, old[0])] == [True, False]


def test_staff_can_do_nothing_until_they_have_it(person, settings):
    settings.REQUIRE_TOTP = True
    assert is_in(sign_in(person("saa"))[0])
    client, _ = sign_in(person("bscco"))
    for path in ("/admin/", "/invite/", "/account/tokens/new/"):
        assert client.post(path).url == "/account/two-step/"
    _, codes = enrol(client)
    assert client.get("/admin/").status_code == 200
    client.post("/account/two-step/off/", {"code": codes[0]})
    assert client.get("/admin/").url == "/account/two-step/"


@pytest.mark.parametrize("how", ["command", "admin"])
def test_resetting_a_lost_phone_signs_it_out(enrolled, how):
    user, phone, _, _ = enrolled
    if how == "command":
        call_command("reset_two_step", user.username)
    else:
        chosen = {"action": "reset_two_step", "_selected_action": user.pk}
        factories.signed_in("bscco").post("/admin/access/user/", chosen)
    assert not is_in(phone)
    assert is_in(sign_in(user)[0])


def test_the_command_refuses_an_unknown_user(db):
    with pytest.raises(CommandError, match="No user is called nobody"):
        call_command("reset_two_step", "nobody")


def test_admin_shows_no_ones_keys(db):
    staff = factories.signed_in("bscco")
    for model in ("otp_totp/totpdevice", "otp_static/staticdevice"):
        assert staff.get(f"/admin/{model}/").status_code == 404
