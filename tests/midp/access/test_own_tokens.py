import re
from datetime import timedelta

import pytest
from rest_framework.test import APIClient

from midp.access.models import ApiToken
from tests import factories

pytestmark = pytest.mark.usefixtures("db", "clock")
TOKENS = "/api/v1/tokens/"


def holding(secret):
    return APIClient(headers={"Authorization": f"Token {secret}"})


def works(secret):
    return holding(secret).get(TOKENS).status_code == 200


def create(client, days=30):
    return client.post("/account/tokens/new/", {"name": "Nightly", "days": days})


def secret_on(response):
    return re.search(r'id="token">([^<]+)', response.text)[1]


def test_a_token_is_shown_once():
    client = factories.signed_in("midp")
    response = create(client)
    secret = secret_on(response)
    assert "no-store" in response["Cache-Control"]
    assert secret not in client.get("/account/").text + holding(secret).get(TOKENS).text


def test_a_token_works_until_it_expires(clock):
    secret = secret_on(create(factories.signed_in("midp")))
    clock.shift(timedelta(days=30, seconds=-1))
    assert works(secret)
    clock.shift(1)
    assert not works(secret)


def test_a_double_click_makes_one_token():
    client = factories.signed_in("midp")
    create(client)
    assert "live token of that name" in create(client).text
    assert ApiToken.objects.count() == 1


def test_only_its_owner_revokes_a_token():
    client = factories.signed_in("midp")
    secret = secret_on(create(client, days=0))
    pk = ApiToken.objects.get().pk
    page = f"/account/tokens/{pk}/revoke/"
    assert factories.signed_in("midp").post(page).status_code == 404
    assert factories.api("midp").delete(f"{TOKENS}{pk}/").status_code == 404
    assert "Nightly" in client.get(page).text
    assert works(secret)
    client.post(page)
    assert not works(secret)


def test_a_program_can_replace_its_token():
    old = factories.api("saa")
    new = holding(old.post(TOKENS, {"name": "Next"}, format="json").json()["token"])
    _, first = new.get(TOKENS).json()["results"]
    assert new.delete(f"{TOKENS}{first['id']}/").status_code == 204
    assert old.get(TOKENS).status_code == 401
    assert [each["live"] for each in new.get(TOKENS).json()["results"]] == [True, False]


def ask_with_a_30_day_token(expires_at):
    api = holding(secret_on(create(factories.signed_in("midp"))))
    return api.post(TOKENS, {"name": "Next", "expires_at": expires_at}, format="json").json()


def test_a_token_cannot_make_one_that_outlives_it():
    findings = ask_with_a_30_day_token("2024-06-08T00:00Z")["findings"]
    assert factories.codes(findings) == ["expiry_too_late"]


def test_an_expiry_in_the_past_is_refused():
    findings = ask_with_a_30_day_token("2024-05-08T00:00Z")["findings"]
    assert factories.codes(findings) == ["expiry_past"]


def test_a_new_token_expires_by_default_with_the_one_that_made_it():
    assert ask_with_a_30_day_token(None)["expires_at"] == "2024-06-07T09:00:20Z"
