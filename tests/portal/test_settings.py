import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.conf import settings

from portal.celery import app
from portal.operations.data_folder import secret_key
from tests import factories
from tests.journeys.harness import Portal


def test_racing_starts_agree_on_one_private_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        (key,) = set(pool.map(secret_key, [tmp_path] * 8))
    (path,) = tmp_path.iterdir()
    assert len(key) >= 50
    assert path.stat().st_mode & 0o777 == 0o600


def test_each_folder_has_a_key_of_its_own(tmp_path_factory):
    assert secret_key(tmp_path_factory.mktemp("a")) != secret_key(tmp_path_factory.mktemp("b"))


def test_every_scheduled_task_exists():
    app.autodiscover_tasks(settings.INSTALLED_APPS, force=True)
    assert {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()} <= set(app.tasks)


def test_health_is_good_when_the_database_answers(client, db):
    assert client.get("/healthz").json() == {"status": "ok"}


def test_an_unknown_host_name_is_refused(client, db):
    assert client.get("/sign-in/", headers={"Host": "elsewhere.example"}).status_code == 400


PRODUCTION = """
from django.conf import settings
from django.core.management import call_command
from django.test import Client

call_command("check", deploy=True, fail_level="WARNING")
assert settings.REQUIRE_TOTP and all(settings.RATE_LIMITS.values()) and not settings.DEBUG
client = Client(headers={"Host": "localhost"})
assert client.get("/healthz").json() == {"status": "database unavailable"}
call_command("migrate", verbosity=0)
assert client.get("/sign-in/").url == "https://localhost/sign-in/"
secure = client.get("/sign-in/", headers={"X-Forwarded-Proto": "https"})
assert secure["Strict-Transport-Security"] and secure.cookies["csrftoken"]["secure"]
"""


def test_production_settings_pass_the_deployment_check_and_spare_healthz(tmp_path):
    done = Portal(tmp_path, {"MIDP_HTTPS": "true"}).run("shell", "-c", PRODUCTION)
    assert "no issues (0 silenced)" in done.stdout


@pytest.mark.parametrize("path", ["/account/", "/admin/", "/api/v1/docs/"])
def test_pages_forbid_inline_script_and_style_and_have_none(db, path):
    response = factories.signed_in("bscco").get(path)
    assert response.status_code == 200
    assert "default-src 'self'" in response["Content-Security-Policy"]
    assert "unsafe" not in response["Content-Security-Policy"]
    assert not re.search(r"<style|<script>| style=", response.text)
