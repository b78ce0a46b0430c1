"""The units in deploy/ are only read here, never installed or started."""

import re
import shutil
import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path

import pytest

from portal.serving.supervisor import GRACE_SECONDS
from tests.conftest import unavailable
from tests.journeys.harness import Portal

ROOT = Path(__file__).resolve().parents[2]
DEPLOY = ROOT / "deploy"
SAMPLE = DEPLOY / "environment"
INSTALLED = "/opt/midp-portal/bin/"
COMMANDS = {
    "midp-portal.service": "midp-portal serve --port 8000",
    "midp-web.service": "midp-portal web --port 8000",
    "midp-worker.service": "celery --app portal.celery worker",
    "midp-beat.service": "celery --app portal.celery beat",
}


def service(name):
    unit = ConfigParser(interpolation=None)
    unit.optionxform = str
    unit.read_string((DEPLOY / name).read_text())
    return unit["Service"]


def test_systemd_finds_no_fault_in_any_unit(tmp_path):
    if not shutil.which("systemd-analyze"):
        unavailable("systemd-analyze is not on PATH.")
    assert {path.name for path in DEPLOY.glob("*.service")} == set(COMMANDS)
    for name in COMMANDS:  # It checks that each program exists.
        text = (DEPLOY / name).read_text().replace(INSTALLED, f"{Path(sys.executable).parent}/")
        (tmp_path / name).write_text(text)
    verify = ["systemd-analyze", "verify", *(tmp_path / name for name in COMMANDS)]
    done = subprocess.run(verify, capture_output=True, text=True)
    # A mistyped setting is only a warning, and a machine's own units may draw some too.
    about_ours = [line for line in (done.stdout + done.stderr).splitlines() if "midp-" in line]
    assert (done.returncode, about_ours) == (0, [])


@pytest.mark.parametrize(("name", "command"), COMMANDS.items())
def test_a_unit_runs_its_one_command_unprivileged_and_restarts_it(name, command):
    settings = service(name)
    commands = {key: value for key, value in settings.items() if key.startswith("Exec")}
    assert commands == {"ExecStart": INSTALLED + command}
    assert (settings["User"], settings["ProtectSystem"]) == ("midp", "strict")
    assert settings["Restart"] == "always"
    assert int(settings["TimeoutStopSec"]) > GRACE_SECONDS


def sample_values():
    return dict(re.findall(r"^#?(\w+)='(.*)'$", SAMPLE.read_text(), re.M))


def test_the_sample_environment_names_real_settings():
    read = re.findall(r'env\.\w+\("(\w+)"', (ROOT / "portal/settings.py").read_text())
    assert set(sample_values()) - set(read) == {"MIDP_HOME", "PGPASSWORD"}


def test_the_sample_environments_data_folder_is_each_units_state_directory():
    for name in COMMANDS:
        assert sample_values()["MIDP_HOME"] == f"/var/lib/{service(name)['StateDirectory']}"


def test_the_sample_environment_passes_the_deployment_check(tmp_path):
    portal = Portal(tmp_path)
    through_a_shell = f'. "$0"; MIDP_HOME="{portal.home}"; exec "$@"'
    portal.command = ["sh", "-ac", through_a_shell, SAMPLE, *portal.command]
    portal.run("check", "--deploy", "--fail-level=WARNING")
