"""Nothing that others do, and nothing that hangs, makes a provider late."""

import socket
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime

import psycopg
import pytest

from midp.access import tickets
from settlement import calendar
from tests.benchmarks import made_up
from tests.factories import DAY, codes, report
from tests.journeys.harness import COMMAND, slow_downloads

MIDP_LOCK = 0x4D494450


def upload(portal, day=DAY, **options):
    file = ("r.csv", report(day, {1: ("5", "5")}))
    return portal.api("midp", "APXMIDP").post("submissions/", files={"file": file}, **options)


@contextmanager
def ledger_held(portal):
    if url := portal.env.get("DATABASE_URL"):
        with psycopg.connect(url) as connection:
            connection.execute("SELECT pg_advisory_xact_lock(%s)", [MIDP_LOCK])
            yield
    else:
        with closing(sqlite3.connect(portal.home / "portal.sqlite3", timeout=60)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield


def test_slow_readers_are_turned_away_and_leave_room_for_a_report(portal, tmp_path):
    # From so early a day, all history is far more than a socket will hold.
    portal.run("import_mid", made_up.report(tmp_path / "old.csv", [date(2004, 1, 1)]))
    with slow_downloads(portal, 40) as firsts:
        turned_away = [each for each in firsts if each.startswith(b"HTTP/1.1 503")]
        assert 36 <= len(turned_away) < 40
        assert all(b"Retry-After: " in each for each in turned_away)
        assert upload(portal).status_code == 201
        assert portal.api().get(f"market-index/{DAY}/").status_code == 200
    year = "published/market-index/csv/?from=2024-01-01&to=2024-03-31"
    portal.wait_for(lambda: all(portal.api().get(year).ok for _ in range(4)), "places to be freed")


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
