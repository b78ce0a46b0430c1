"""The commands of compose.yaml and the Dockerfile, run without Docker and on loopback."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
import yaml
from psycopg import sql

from tests.conftest import unavailable
from tests.factories import DAY, balancing
from tests.journeys.harness import Portal, Redis, free_port, wait_for
from tests.journeys.postgres import Postgres
from tests.journeys.test_report_to_prices import settle

ROOT = Path(__file__).resolve().parents[2]
SERVICES = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
GIVEN = {
    "POSTGRES_PASSWORD": "made/up@pass:word?#%2F $x 'a\" \\é",
    "MIDP_SECRET_KEY": "made-up-key-" * 5,
}


def environment_of(service):
    """With the operator's values put in, as Compose does."""
    return {
        name: re.sub(r"\$\{(\w+):\?\}", lambda found: GIVEN[found[1]], value)
        for name, value in SERVICES[service]["environment"].items()
    }


@pytest.fixture
def postgres():
    """With the user, database and password that the image would make."""
    password = environment_of("database")["POSTGRES_PASSWORD"]
    with Postgres() as server:
        with psycopg.connect(server.url, autocommit=True) as connection:
            connection.execute("CREATE DATABASE midp")
            connection.execute("SET password_encryption = 'scram-sha-256'")
            connection.execute(sql.SQL("ALTER ROLE midp PASSWORD {}").format(password))
        server.crash()
        (server.folder / "data/pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        server.start()
        yield server


@pytest.fixture
def redis(tmp_path):
    if not shutil.which("redis-server"):
        unavailable("redis-server is not on PATH.")
    server = Redis(tmp_path)
    server.start()
    yield server
    server.stop()


@pytest.fixture
def container(tmp_path, postgres, redis):
    """A portal with the services' environment, in which their host names lead to loopback."""
    environment = environment_of("web")
    assert all(environment_of(name) == environment for name in ("init", "worker", "beat"))
    for name, host, port in (
        ("DATABASE_URL", "database/", postgres.port),
        ("REDIS_URL", "broker/", redis.port),
    ):
        assert host in environment[name]
        environment[name] = environment[name].replace(host, f"127.0.0.1:{port}/")
    environment |= {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])),
        "MIDP_HTTPS": "true",
        "MIDP_LOG_LEVEL": "INFO",
    }
    portal = Portal(tmp_path, environment)
    portal.home.mkdir()
    yield portal
    print(portal.log)  # pytest shows it when the test has failed.


def on_loopback(portal, line):
    return line.replace("0.0.0.0", "127.0.0.1").replace("8000", str(portal.port))


def start(stack, portal, line):
    log = stack.enter_context(portal.log_path.open("a"))
    command = shlex.split(on_loopback(portal, line))
    process = subprocess.Popen(command, env=portal.env, cwd=portal.home, stdout=log, stderr=log)
    stack.enter_context(process)
    stack.callback(process.terminate)
    return process


def passes(portal, health_check):
    """Docker may give a container a proxy, which the check must not use."""
    environment = portal.env | {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": ""}
    line = on_loopback(portal, health_check)
    done = subprocess.run(line, shell=True, env=environment, capture_output=True, timeout=60)
    assert done.returncode in (0, 1)  # All that Docker allows.
    return done.returncode == 0


def test_the_commands_of_the_compose_file_make_a_portal_behind_a_proxy(container, postgres):
    portal, health_check = container, SERVICES["web"]["healthcheck"]["test"]
    with pytest.raises(psycopg.OperationalError, match="password"):
        psycopg.connect(postgres.url, password="wrong")
    assert not passes(portal, health_check)
    with ExitStack() as stack:
        assert start(stack, portal, f"{SERVICES['init']['command']} --starter").wait(300) == 0
        for name in ("web", "worker", "beat"):
            start(stack, portal, SERVICES[name]["command"])
        wait_for(lambda: passes(portal, health_check), "the health check", timeout=180)
        wait_for(lambda: portal.api().get("/readyz").ok, "the three parts", timeout=180)

        saa, staff = portal.api("saa"), portal.api("bscco")
        assert saa.get("runs/", allow_redirects=False).headers["Location"].startswith("https://")
        for each in (saa, staff):
            each.headers.update({"X-Forwarded-Proto": "https", "X-Request-ID": "made-up-request"})
        saa.put(f"balancing/{DAY}/", json=balancing())
        assert len(settle(portal, saa, str(DAY))) == 48
        assert 'midp_runs{status="complete"} 1.0' in staff.get("/metrics").text
        saa.get("/join/a-made-up-secret/")

        postgres.crash()
        assert not passes(portal, health_check)
    assert "made-up-request portal.requests: PUT" in portal.log
    assert "/join/[hidden]/" in portal.log
    assert "a-made-up-secret" not in portal.log
    assert saa.headers["Authorization"].split()[1] not in portal.log
    assert GIVEN["POSTGRES_PASSWORD"] not in portal.log


def test_only_the_web_service_has_the_images_health_check():
    for name in ("init", "worker", "beat"):
        assert SERVICES[name]["healthcheck"] == {"disable": True}
    assert SERVICES["web"]["command"].startswith("midp-portal web --host 0.0.0.0")


def test_the_images_command_becomes_healthy_and_stops_cleanly(container):
    command = json.loads(re.search(r"^CMD (.+)", DOCKERFILE, re.M)[1])
    health_check = re.search(r"^HEALTHCHECK .*? CMD (.+)", DOCKERFILE, re.M)[1]
    assert not passes(container, health_check)
    with ExitStack() as stack:
        process = start(stack, container, shlex.join(command))
        wait_for(lambda: passes(container, health_check), "the health check", timeout=180)
    assert process.returncode == 0
