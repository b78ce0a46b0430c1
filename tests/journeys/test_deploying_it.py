"""The portal behind a real nginx with TLS, and on a database that misbehaves."""

import json
import os
import re
import shutil
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import UTC, date, datetime
from http.client import HTTPResponse

import psutil
import psycopg
import pytest

from tests.benchmarks import made_up
from tests.factories import DAY, codes, report
from tests.journeys.harness import COMMAND, Api, wait_for
from tests.journeys.nginx import behind_nginx
from tests.journeys.postgres import Postgres
from tests.journeys.slow_clients import ALL_HISTORY, MULTIPART, connect, head
from tests.journeys.test_receiving_comes_first import ledger_held, upload

ADD_USER = """
from midp.access.models import User
User.objects.create_user("one", password="made-up-words", organisation_id="saa")
"""


@pytest.fixture
def proxy(bare_portal, tmp_path):
    with behind_nginx(bare_portal, tmp_path) as running:
        bare_portal.run("init", "--starter")
        yield running


@pytest.mark.parametrize("server", ["web", "gunicorn"])
def test_behind_the_sample_nginx(bare_portal, proxy, server):
    portal, url, browser = bare_portal, proxy.url, proxy.api()
    portal.run("shell", "-c", ADD_USER)
    portal.start(server)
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


@pytest.mark.skipif("CLOCK" in os.environ, reason="nginx keeps the real clock.")
def test_nginx_stamps_the_last_byte_however_long_the_portal_takes(bare_portal, proxy):
    portal, token = bare_portal, bare_portal.token("midp", "APXMIDP")
    portal.start("gunicorn")
    opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="r.csv"\r\n\r\n'
    form = opening + report() + b"\r\n--x--\r\n"
    forged = f"X-Forwarded-For: 192.0.2.1;t={time.time() - 60:.3f}"
    headers = f"Authorization: Token {token}", MULTIPART, f"Content-Length: {len(form)}", forged
    with connect(proxy.port, proxy.certificate) as connection:
        with paused(portal):
            connection.sendall(head("POST /api/v1/submissions/", *headers).encode() + form[:-1])
            time.sleep(1)
            last_byte_at = datetime.now(UTC).replace(microsecond=0)
            connection.sendall(form[-1:])
            time.sleep(3)
            resumed_at = datetime.now(UTC)
        response = HTTPResponse(connection)
        response.begin()
        arrived_at = datetime.fromisoformat(json.load(response)["arrived_at"])
    assert last_byte_at <= arrived_at < resumed_at


@contextmanager
def paused(portal):
    workers = psutil.Process(portal.process.pid).children()
    with ExitStack() as stack:
        for each in workers:
            each.suspend()
            stack.callback(each.resume)
        yield


def test_nginx_redirects_plain_http_and_limits_forms_but_never_submissions(bare_portal, proxy):
    bare_portal.env["MIDP_RATE_LIMITS"] = "false"
    bare_portal.start("web")
    plain = Api(f"http://127.0.0.1:{proxy.plain_port}").get("/days/?a=1", allow_redirects=False)
    assert (plain.status_code, plain.headers["Location"]) == (
        308,
        "https://midp.example.org/days/?a=1",
    )

    def statuses(method, path):
        with ThreadPoolExecutor(4) as pool:
            return set(pool.map(lambda _: proxy.api().request(method, path).status_code, range(80)))

    assert statuses("POST", "/sign-in/") == {403, 429}
    assert statuses("GET", "/sign-in/") == {200}
    assert statuses("POST", "submissions/") == {401}


def test_gunicorn_turns_slow_readers_away_and_leaves_room_for_a_report(bare_portal, tmp_path):
    portal = bare_portal
    portal.run("init", "--starter")
    # From so early a day, all history is far more than a socket will hold.
    portal.run("import_mid", made_up.report(tmp_path / "old.csv", [date(2004, 1, 1)]))
    portal.start("gunicorn")
    with ExitStack() as stack:
        firsts = []
        for _ in range(40):
            reader = stack.enter_context(connect(portal.port))
            reader.sendall(head(ALL_HISTORY).encode())
            firsts.append(reader.recv(1024))
        turned_away = [each for each in firsts if each.startswith(b"HTTP/1.1 503")]
        assert 36 <= len(turned_away) < 40
        assert all(b"Retry-After: " in each for each in turned_away)
        assert upload(portal).status_code == 201
    year = "published/market-index/csv/?from=2024-01-01&to=2024-03-31"
    portal.wait_for(lambda: all(portal.api().get(year).ok for _ in range(4)), "places to be freed")
    for size, code in ((1, "bad_request"), (33, "file_too_large")):
        form = {"Content-Type": "multipart/form-data; boundary=x"}
        chunks = iter([bytes(2**20)] * size)
        refused = portal.api("midp", "APXMIDP").post("submissions/", data=chunks, headers=form)
        assert (refused.status_code, codes(refused.json()["findings"])) == (400, [code])


def test_postgresql_that_is_held_read_only_or_down_gives_our_503(bare_portal):
    def is_ours(answer):
        found = codes(answer.json()["findings"])
        assert answer.headers["Retry-After"] == "5"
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
