"""The portal behind a real nginx with TLS, and on a database that misbehaves."""

import os
import re
import shutil
import socket
import subprocess
from pathlib import Path

import psycopg
import pytest
import requests

from tests.conftest import unavailable
from tests.factories import DAY, codes, report
from tests.journeys.harness import COMMAND, free_port, listening, wait_for
from tests.journeys.postgres import Postgres
from tests.journeys.test_receiving_comes_first import ledger_held, upload

SAMPLE = Path(__file__).resolve().parents[2] / "deploy" / "nginx.conf"
ADD_USER = """
from midp.access.models import User
User.objects.create_user("one", password="made-up-words", organisation_id="saa")
"""


@pytest.fixture
def nginx(bare_portal, tmp_path):
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        unavailable("nginx is not installed.")
    port, key, certificate = free_port(), tmp_path / "key.pem", tmp_path / "fullchain.pem"
    make = (
        "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost"
    )
    subprocess.run(["openssl", *make.split(), "-keyout", key, "-out", certificate], check=True)
    site = SAMPLE.read_text().replace("listen 443", f"listen 127.0.0.1:{port}")
    site = site.replace("/etc/ssl/midp", str(tmp_path)).replace(":8000", f":{bare_portal.port}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {tmp_path / kind};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}\n"
        f"http {{ access_log off; {folders}\n{site}}}"
    )
    with subprocess.Popen([program, "-e", "stderr", "-c", tmp_path / "nginx.conf"]) as server:
        try:
            wait_for(lambda: listening(port), "nginx to start")
            with requests.Session() as session:
                session.verify, session.trust_env = str(certificate), False
                yield f"https://localhost:{port}", session
        finally:
            server.terminate()


def test_behind_the_sample_nginx(bare_portal, nginx):
    portal, (url, browser) = bare_portal, nginx
    portal.env |= {"MIDP_HTTPS": "true", "MIDP_BASE_URL": url}
    portal.run("init", "--starter")
    portal.run("shell", "-c", ADD_USER)
    portal.start()
    csrf = re.search(r'csrfmiddlewaretoken" value="(\w+)', browser.get(f"{url}/sign-in/").text)[1]
    form = {"username": "one", "password": "made-up-words", "csrfmiddlewaretoken": csrf}
    assert "Sign out" in browser.post(f"{url}/sign-in/", form, headers={"Origin": url}).text
    token = {"Authorization": f"Token {portal.token('midp', 'APXMIDP')}"}
    assert browser.post(f"{url}/api/v1/submissions/", files={"file": report()}, headers=token).ok

    # A proxy that passes on its upstream's name changes no link.
    relayed = {"X-Forwarded-Proto": "https"}
    page = portal.api().get("market-index/?page_size=1", headers=relayed).json()
    assert page["next"].startswith(f"{url}/api/v1/market-index/?")
    for probe in ("/healthz", "/metrics"):
        by_address = {"Host": "10.1.2.3:8000"}
        assert (
            portal.api("bscco").get(probe, headers=by_address, allow_redirects=False).status_code
            == 200
        )
    assert portal.api().get("/", headers={"Host": "10.1.2.3", **relayed}).status_code == 400


def test_postgresql_that_is_held_read_only_or_down_gives_our_503(bare_portal):
    def is_ours(answer):
        found = codes(answer.json()["findings"])
        return (answer.status_code, found) == (503, ["storage_unavailable"])

    portal = bare_portal
    with Postgres() as postgres:

        def set_default(setting):
            with psycopg.connect(postgres.url, autocommit=True) as connection:
                connection.execute(f"ALTER SYSTEM SET default_transaction_{setting}")
                connection.execute("SELECT pg_reload_conf()")

        portal.env["DATABASE_URL"] = postgres.url
        portal.run("init", "--starter")
        set_default("isolation = 'repeatable read'")
        script = (
            "from django.db import connection; from midp.common.ledger import locked\n"
            "with locked():\n"
            "    for name in ('transaction_isolation', 'idle_in_transaction_session_timeout'):\n"
            "        print(connection.cursor().execute(f'SHOW {name}').fetchone()[0])"
        )
        assert portal.run("shell", "-v0", "-c", script).stdout == "read committed\n45s\n"
        portal.start()
        portal.api("midp", "APXMIDP")
        with ledger_held(portal):
            assert is_ours(upload(portal))
            assert portal.api().get("/").ok
        set_default("read_only = on")
        wait_for(lambda: portal.api().get("/healthz").status_code == 503, "health to fail")
        assert is_ours(upload(portal))
        postgres.crash()
        for route in (
            f"datasets/MID?from={DAY}&to={DAY}",
            f"balancing/settlement/system-prices/{DAY}",
        ):
            assert is_ours(portal.api().get(f"/bmrs/api/v1/{route}"))
        portal.stop()


def test_the_data_folder_is_private_and_its_faults_are_one_line(bare_portal, tmp_path):
    portal = bare_portal
    portal.env.pop("DATABASE_URL", None)
    portal.home.mkdir()
    portal.home.chmod(0o755)
    (database := portal.home / "portal.sqlite3").touch()
    database.chmod(0o644)
    portal.run("init", "--starter")
    portal.run("sendtestemail", "one@example.test")
    assert [path.name for path in portal.home.rglob("*") if path.stat().st_mode & 0o077] == []

    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for file, provider in zip(files, ("APXMIDP", "N2EXMIDP"), strict=True):
        file.write_bytes(report(provider=provider))
    gone, other = socket.socketpair()
    other.close()
    with gone:
        piped = subprocess.run(
            [*COMMAND, "import_mid", *files], env=portal.env, stdout=gone, stderr=subprocess.PIPE
        )
    assert (piped.returncode, piped.stderr) == (0, b"")
    assert portal.run("import_mid", *files).stdout.count("0 new") == 2

    shutil.make_archive(tmp_path / "bad", "zip", _with(tmp_path / "x", "manifest.json", "{"))
    failures = [portal.run("restore", tmp_path / "bad.zip", check=False)]
    database.write_bytes(b"damaged" * 999)
    failures += [
        portal.run(*args, check=False) for args in (["verify"], ["backup", tmp_path / "b"])
    ]
    (portal.home / "migrate.lock").unlink()
    (portal.home / "migrate.lock").mkdir()  # Root can write anywhere, but not to this.
    failures.append(portal.run("init", check=False))
    assert [(done.returncode, done.stderr.count("\n")) for done in failures] == [(1, 1)] * 4


def _with(folder, name, text):
    folder.mkdir()
    (folder / name).write_text(text)
    return folder
