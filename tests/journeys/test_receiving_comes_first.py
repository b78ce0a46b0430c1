"""Nothing that others do, and nothing that hangs, makes a provider late."""

import socket
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime

import psutil
import psycopg
import pytest

from midp.access import tickets
from settlement import calendar
from tests.benchmarks import made_up
from tests.factories import DAY, codes, report
from tests.journeys.harness import COMMAND, WEB, Api
from tests.journeys.slow_clients import connected, loads

MIDP_LOCK = 0x4D494450


def upload(portal, day=DAY, **options):
    file = ("r.csv", report(day, {1: ("5", "5")}))
    return portal.api("midp", "APXMIDP").post("submissions/", files={"file": file}, **options)


def database(portal):
    if url := portal.env.get("DATABASE_URL"):
        return psycopg.connect(url)
    return closing(sqlite3.connect(portal.home / "portal.sqlite3", timeout=60))


@contextmanager
def ledger_held(portal):
    with database(portal) as connection:
        if "DATABASE_URL" in portal.env:
            connection.execute("SELECT pg_advisory_xact_lock(%s)", [MIDP_LOCK])
        else:
            connection.execute("BEGIN IMMEDIATE")
        yield


def test_a_report_is_taken_beside_every_kind_of_slow_client(portal, tmp_path):
    # From so early a day, all history is far more than a socket will hold.
    portal.run("import_mid", made_up.report(tmp_path / "old.csv", [date(2004, 1, 1)]))
    every = loads(portal.token("midp", "N2EXMIDP"))
    with connected([client for each in every.values() for client in each], portal.port):
        assert upload(portal).status_code == 201
        assert portal.api().get(f"market-index/{DAY}/").status_code == 200
    assert "Traceback" not in portal.log


def test_one_providers_waiting_uploads_delay_no_stamp_of_anothers(portal):
    def send_for_rival(day):
        file = ("r.csv", report(day, provider="N2EXMIDP"))
        return Api(portal.url, rival).post("submissions/", files={"file": file})

    rival, days = (
        portal.token("midp", "N2EXMIDP"),
        calendar.days(date(2024, 1, 1), date(2024, 2, 9)),
    )
    assert upload(portal, data={"dry_run": True}).ok
    with ThreadPoolExecutor(len(days) + 1) as pool:
        with ledger_held(portal):
            flood = [pool.submit(send_for_rival, day) for day in days]
            assert not wait(flood, 2).done
            sending = pool.submit(upload, portal)
            assert not wait([sending], 3).done
            freed_at = datetime.now(UTC)
        assert datetime.fromisoformat(sending.result().json()["arrived_at"]) < freed_at
    assert {each.result().status_code for each in flood} == {201}


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "one"}])
def test_a_receipt_is_timed_by_its_arrival_and_not_by_the_ledger(portal, headers):
    assert upload(portal, data={"dry_run": True}).ok  # A first request is slow to be taken in.
    with ThreadPoolExecutor(1) as pool:
        with ledger_held(portal):
            sending = pool.submit(upload, portal, headers=headers)
            with pytest.raises(TimeoutError):
                sending.result(3)
            freed_at = datetime.now(UTC)
        assert datetime.fromisoformat(sending.result().json()["received_at"]) < freed_at


def test_a_long_report_is_one_notice_and_bodies_may_be_chunked(portal, tmp_path):
    midp = portal.api("midp", "APXMIDP")
    days = calendar.days(date(2023, 1, 1), date(2023, 6, 30))
    content = made_up.report(tmp_path / "long.csv", days, ["APXMIDP"]).read_bytes()
    opening = b'--x\r\nContent-Disposition: form-data; name="file"; filename="r.csv"\r\n\r\n'
    form = {"Content-Type": "multipart/form-data; boundary=x"}
    sent = midp.post("submissions/", data=iter([opening, content, b"\r\n--x--\r\n"]), headers=form)
    assert (sent.status_code, len(sent.json()["days"])) == (201, 181)
    assert midp.get("notices/?kind=late_submission").json()["count"] == 1
    endless = midp.post("submissions/", data=iter([bytes(2**20)] * 32 + [b"x"]), headers=form)
    assert (endless.status_code, codes(endless.json()["findings"])) == (400, ["file_too_large"])
    portal.run("verify")


def test_a_hung_broker_keeps_no_one_waiting(bare_portal):
    """The receipt comes while the call to the broker is still open."""
    with socket.create_server(("127.0.0.1", 0)) as hung:
        bare_portal.env["REDIS_URL"] = f"redis://127.0.0.1:{hung.getsockname()[1]}/0"
        script = (
            "from midp.common.queue import enqueue; enqueue('x'); print('answered', flush=True);"
            "import sys; print('answered', file=sys.stderr, flush=True)"
        )
        said = bare_portal.run("shell", "-v0", "-c", script).stderr
    assert said.index("answered") < said.index("Could not queue x")


def test_a_ticket_ends_soon_after_its_holder_is_killed(portal):
    hold = (
        "from django.utils import timezone; from midp.access.tickets import ticket\n"
        "with ticket('daily uploads from APXMIDP', timezone.now()): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        subprocess.Popen([*COMMAND, "shell", "-v0", "-c", hold], env=portal.env, **pipes) as holder,
        ThreadPoolExecutor(1) as pool,
    ):
        holder.stdout.readline()
        sending = pool.submit(upload, portal)
        with pytest.raises(TimeoutError):
            sending.result(1.5 * tickets.LEASE.total_seconds())
        holder.kill()
        assert sending.result().status_code == 201
    assert "is stuck" not in portal.log


def test_submit_gets_through_when_the_web_process_is_killed_under_it(portal, tmp_path):
    days = calendar.days(date(2019, 1, 1), date(2023, 12, 31))
    file = made_up.report(tmp_path / "long.csv", days, ["APXMIDP"])
    env = portal.env | {"MIDP_TOKEN": portal.token("midp", "APXMIDP"), "no_proxy": "*"}

    def is_claimed():
        with database(portal) as connection:
            return connection.execute("SELECT 1 FROM access_keptanswer").fetchone()

    command = [*COMMAND, "submit", file, "--url", portal.url, "--retries", "1"]
    with subprocess.Popen(command, env=env) as sending:
        portal.wait_for(is_claimed, "the key to be claimed")
        for process in psutil.Process(portal.process.pid).children():
            if WEB in process.cmdline():
                process.kill()
    assert sending.returncode == 0
    assert portal.api("saa").get("submissions/").json()["count"] == 1
