import subprocess
import sys

import pytest

from portal.cli import main
from tests.journeys.harness import Portal


@pytest.fixture
def portal(tmp_path):
    return Portal(tmp_path)


@pytest.mark.parametrize("args", [[], ["--help"]])
def test_help_lists_every_command(args, capsys):
    assert main(args) == 0
    listed = {line.split()[0] for line in capsys.readouterr().out.splitlines() if line[:2] == "  "}
    assert listed >= {"demo", "init", "serve", "token", "import_mid", "validate", "price"}


def test_the_version_is_printed(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out.startswith("midp-portal 0.")


@pytest.mark.parametrize("command", ["price", "validate"])
def test_offline_commands_load_no_framework_and_make_no_data_folder(portal, command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "manage", command, "--help"],
        env=portal.env,
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "portal.cli" in imported
    assert not imported & {"django", "celery"}
    assert not portal.home.exists()


def test_a_command_that_needs_a_database_asks_for_init(portal):
    done = portal.run("token", "saa", check=False)
    assert (done.returncode, done.stdout) == (1, "")
    assert "run midp-portal init" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_file_that_is_no_database_is_named_and_left_alone(portal):
    portal.home.mkdir()
    database = portal.home / "portal.sqlite3"
    database.write_text("not a database\n" * 100)
    done = portal.run("init", check=False)
    assert done.returncode == 1
    assert f"Cannot open the database {database.resolve()}" in done.stderr
    assert database.read_text() == "not a database\n" * 100


def test_an_unusable_data_folder_is_explained(portal):
    portal.home.write_text("a file")
    done = portal.run("init", check=False)
    assert done.returncode == 1
    assert "Set MIDP_HOME" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_demo_ignores_the_real_database_and_queue(portal):
    portal.env |= {"DATABASE_URL": "sqlite:///real.sqlite3", "REDIS_URL": "redis://127.0.0.1:1"}
    script = (
        "from portal import cli; cli._isolate_demo(); from portal import settings as s;"
        "print(s.DEMO, s.DATABASES['default']['NAME'], repr(s.REDIS_URL))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], env=portal.env, text=True)
    assert printed == f"True {portal.home.resolve() / 'demo' / 'portal.sqlite3'} ''\n"
