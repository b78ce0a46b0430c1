import subprocess
import sys

import pytest

from portal.operations.mail_warning import PROBLEM
from tests.journeys.harness import free_port, wait_for

PASSWORD = "made-up-mail-password"


def address(scheme="smtp", credentials=f"me:{PASSWORD}@"):
    return f"{scheme}://{credentials}127.0.0.1:{free_port()}"


@pytest.fixture
def portal_env():
    return {"EMAIL_URL": address()}


def test_each_server_warns_as_it_starts(portal):
    wait_for(lambda: portal.api().get("/readyz").ok, "the worker and the scheduler")
    portal.stop()
    assert portal.log.count(PROBLEM) == 1

    portal.env["MIDP_LOG_LEVEL"] = "ERROR"
    portal.start("web")
    portal.stop()
    assert portal.log.count(PROBLEM) == 2

    portal.start("gunicorn")
    wait_for(lambda: portal.log.count(PROBLEM) == 4, "each of gunicorn's two workers to warn")
    assert PASSWORD not in portal.log


def test_the_worker_warns_once_on_standard_error(bare_portal, tmp_path):
    worker = [sys.executable, "-m", "celery", "--app", "portal.celery", "worker"]
    environment, output = bare_portal.env | {"MIDP_LOG_LEVEL": "INFO"}, tmp_path / "output"
    with (
        output.open("w") as stdout,
        bare_portal.log_path.open("w") as stderr,
        subprocess.Popen(worker, env=environment, stdout=stdout, stderr=stderr) as process,
    ):
        try:
            wait_for(lambda: " ready." in bare_portal.log, "the worker")
        finally:
            process.terminate()
    assert bare_portal.log.count(PROBLEM) == 1
    assert PROBLEM not in output.read_text()
    assert PASSWORD not in bare_portal.log + output.read_text()


def test_the_deployment_check_warns_and_a_commands_output_stays_clean(bare_portal):
    bare_portal.env["MIDP_HTTPS"] = "true"
    checked = bare_portal.run("check", "--deploy", "--fail-level=WARNING", check=False)
    assert checked.returncode == 1
    assert f"(portal.W001) {PROBLEM}" in checked.stderr
    assert PASSWORD not in checked.stdout + checked.stderr
    bare_portal.run("init")
    (token,) = bare_portal.run("token", "saa").stdout.split()
    assert token.startswith("midp_")


@pytest.mark.parametrize(
    "environment",
    [
        {"EMAIL_URL": address("smtp+tls")},
        {"EMAIL_URL": address("smtp+ssl")},
        {"EMAIL_URL": address(credentials="")},
        {"MIDP_DEMO": "true"},
    ],
    ids=["STARTTLS", "TLS", "no password", "mail to files"],
)
def test_nothing_is_said_when_no_password_travels_in_clear(bare_portal, environment):
    bare_portal.env |= environment
    assert PROBLEM not in bare_portal.run("check", "--deploy").stderr
