from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from midp.access.models import ApiToken, Role, User
from midp.access.tokens import issue_token, revoke, service_user, token_holder
from tests.factories import api

pytestmark = pytest.mark.usefixtures("starter")

ALLOWED = {
    ("post", "submissions/"): {"midp"},
    ("get", "submissions/"): {"midp", "bscco", "saa", "auditor"},
    ("put", "balancing/2024-05-07/"): {"transmission", "saa"},
    ("post", "runs/"): {"saa"},
    ("get", "runs/1/"): {"saa", "bscco", "auditor"},
    ("post", "price/"): set(Role.values),
}


@pytest.mark.parametrize(("method", "route"), ALLOWED)
def test_each_route_lets_in_its_roles_alone(client, method, route):
    url = f"/api/v1/{route}"
    assert getattr(client, method)(url).status_code == 401
    assert getattr(client, method)(url, HTTP_AUTHORIZATION="Token wrong").status_code == 401
    let_in = {role for role in Role.values if getattr(api(role), method)(url).status_code != 403}
    assert let_in == ALLOWED[method, route]


def test_the_command_prints_a_working_token_that_is_not_stored(client, capsys):
    call_command("token", "midp", provider="APXMIDP")
    (secret,) = capsys.readouterr().out.splitlines()
    assert secret[5:] not in str(list(ApiToken.objects.values()))
    assert (
        client.get("/api/v1/submissions/", HTTP_AUTHORIZATION=f"Token {secret}").status_code == 200
    )


@pytest.mark.parametrize("provider", [None, "NOSUCH", "saa"])
def test_a_provider_token_needs_a_known_provider(provider):
    with pytest.raises(CommandError, match="APXMIDP, N2EXMIDP"):
        call_command("token", "midp", provider=provider)


@pytest.mark.parametrize(
    "end",
    [
        lambda: ApiToken.objects.update(revoked_at=timezone.now()),
        lambda: ApiToken.objects.update(expires_at=timezone.now() - timedelta(seconds=1)),
        lambda: User.objects.update(is_active=False),
    ],
)
def test_a_token_stops_working_when_revoked_expired_or_its_user_is_inactive(end):
    client = api("saa")
    end()
    assert client.get("/api/v1/runs/").status_code == 401


def test_a_token_that_is_revoked_while_its_request_waits_has_no_holder(rf):
    user = service_user(Role.SAA)
    secret = issue_token(user, "job", clock=timezone.now)
    request = rf.post("/", headers={"Authorization": f"Token {secret}"})
    assert token_holder(request, timezone.now()) == user
    revoke(ApiToken.objects.filter(user=user), timezone.now())
    assert token_holder(request, timezone.now()) is None


def test_the_first_administrator_belongs_to_bscco():
    call_command("createsuperuser", username="first", email="a@example.test", interactive=False)
    assert User.objects.get(username="first").role is Role.BSCCO
