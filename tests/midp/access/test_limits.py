import pytest
from rest_framework.test import APIClient

from midp.access.rate_limits import client_address
from tests import factories

NOTICES, CALENDAR = "/api/v1/notices/", "/api/v1/calendar/2024-05-07/"


@pytest.fixture(autouse=True)
def _two_a_minute(db, clock, settings):
    settings.RATE_LIMITS = {"api": 2, "anonymous": 2, "form": 2}


def thrice(send, path):
    responses = [send(path) for _ in range(3)]
    return [each.status_code for each in responses], responses[-1].get("Retry-After")


def test_each_user_has_a_limit_that_lifts_when_it_said(clock):
    api = factories.api("midp")
    assert thrice(api.get, NOTICES) == ([200, 200, 429], "40")
    assert factories.api("midp").get(NOTICES).status_code == 200
    clock.shift(40)
    assert api.get(NOTICES).status_code == 200


def test_each_address_has_a_limit_on_public_routes(client):
    assert thrice(client.get, CALENDAR) == ([200, 200, 429], "40")
    assert client.get(CALENDAR, REMOTE_ADDR="192.0.2.1").status_code == 200
    assert client.get("/healthz").status_code == 200


@pytest.mark.parametrize("headers", [{}, {"Authorization": "Token wrong"}])
def test_strangers_are_limited_without_stopping_a_good_token(headers):
    assert thrice(APIClient(headers=headers).get, NOTICES) == ([401, 401, 429], "40")
    assert factories.api("midp").get(NOTICES).status_code == 200


@pytest.mark.parametrize(
    "path", ["/sign-in/", "/sign-in/code/", "/reset/", "/reset/a/b/", "/join/a/"]
)
def test_a_strangers_form_is_limited_but_not_its_page(client, path):
    codes, wait = thrice(client.post, path)
    assert (codes.index(429), wait) == (2, "40")
    assert client.get(path).status_code != 429


def test_zero_is_no_limit(client, settings):
    settings.RATE_LIMITS = {"anonymous": 0}
    assert thrice(client.get, CALENDAR) == ([200, 200, 200], None)


def test_counting_makes_no_query(client, django_assert_num_queries):
    with django_assert_num_queries(3) as made:
        assert thrice(client.post, "/reset/") == ([200, 200, 429], "40")
    assert all("django_migrations" in each["sql"] for each in made)  # The check of the schema.


@pytest.mark.parametrize(
    ("proxies", "forwarded", "believed"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.1, 192.0.2.2", "192.0.2.2"),
        (2, "192.0.2.1, 192.0.2.2", "192.0.2.1"),
        (2, "192.0.2.1", "127.0.0.1"),
        (1, "nonsense", "127.0.0.1"),
    ],
)
def test_only_our_own_proxies_are_believed(rf, settings, proxies, forwarded, believed):
    settings.PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == believed
