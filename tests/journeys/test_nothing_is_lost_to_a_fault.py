"""Real processes, really stopped. Each journey ends by checking that nothing was lost."""

import os
import resource
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from datetime import datetime, timedelta
from random import Random

import psutil
import pytest
import requests

from tests.benchmarks.made_up import actions
from tests.factories import DAY, balancing, report
from tests.journeys.harness import COMMAND, WEB, Api
from tests.journeys.postgres import Postgres
from tests.journeys.receivers import MailServer, WebhookReceiver

CONFIGURE = """
from midp.notices.models import ExtraAddress, Webhook
ExtraAddress.objects.create(organisation_id="saa", address="desk@example.test")
Webhook.objects.create(organisation_id="saa", url="{url}")
"""
SLOW_COMMIT = """
import time
from django.db import transaction
from django.utils import timezone
from tests.factories import report, submit
with transaction.atomic():
    outcome = submit(report(values={1: ("1", "500")}), timezone.now(), reason="Slow")
    print(outcome.submission.pk, flush=True)
    time.sleep(3)
"""


class World:
    """A portal, those whom it tells, and all that it has acknowledged."""

    def __init__(self, portal, mail, hook, postgres):
        self.portal, self.mail, self.hook, self.postgres = portal, mail, hook, postgres
        self.saa, self.provider = portal.api("saa"), portal.api("midp", "APXMIDP")
        self.receipts, self.runs = {}, []
        self.days = (DAY + timedelta(days=offset) for offset in range(500))

    def send(self, content=None, api=None, **form):
        file = ("r.csv", content or report(next(self.days)))
        answer = (api or self.provider).post("submissions/", files={"file": file}, data=form)
        if answer.status_code == 201:
            self.receipts[answer.json()["id"]] = file[1]
        return answer

    def start_run(self, api=None):
        answer = (api or self.saa).post(
            "runs/", json={"settlement_date": str(DAY), "run_type": "SF"}
        )
        assert answer.status_code == 202
        self.runs.append(answer.json()["id"])

    def run(self, number=None):
        return self.saa.get(f"runs/{number or self.runs[-1]}/").json()

    def processes(self, word):
        family = psutil.Process(self.portal.process.pid).children(recursive=True)
        return [each for each in family if word in each.cmdline()]

    def kill(self, word):
        for process in self.processes(word):
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.saa.close()  # Its kept-alive connection may be to one of those.

    def check_nothing_is_lost(self):
        def finished():
            return all(self.run(number)["status"] == "complete" for number in self.runs)

        self.portal.wait_for(finished, "every run to finish", timeout=240)
        assert {len(self.run(number)["periods"]) for number in self.runs} <= {48}
        for number, content in self.receipts.items():
            assert self.saa.get(f"submissions/{number}/file/").content == content
        notices = self.saa.get("notices/?page_size=1000").json()["results"]
        assert notices

        def delivered():
            mailed = {message["Message-ID"] for message in self.mail.to("desk@example.test")}
            called = {call.headers["webhook-id"] for call in self.hook.answered}
            return min(len(mailed), len(called)) >= len(notices)

        self.portal.wait_for(delivered, "every notice to be delivered", timeout=300)
        self.portal.run("verify")


@pytest.fixture
def world(bare_portal, original):
    portal, on_postgres = bare_portal, "DATABASE_URL" in bare_portal.env
    with (
        MailServer() as mail,
        WebhookReceiver() as hook,
        Postgres() if on_postgres else nullcontext() as postgres,
    ):
        portal.env |= {"EMAIL_URL": mail.url, "MIDP_WEBHOOK_NETWORKS": "127.0.0.1/32"}
        if postgres:
            portal.env["DATABASE_URL"] = postgres.url
        else:
            shutil.copytree(original.home, portal.home)
        portal.run("init", "--starter")
        portal.run("shell", "-c", CONFIGURE.format(url=hook.url))
        portal.start()
        made = World(portal, mail, hook, postgres)
        made.saa.put(f"balancing/{DAY}/", json=balancing()).raise_for_status()
        yield made
        portal.stop()


def test_the_web_server_and_the_worker_are_killed_at_work(world):
    wait_for = world.portal.wait_for
    stack = actions(Random(1), 2000)
    large = {"periods": [{"settlement_period": period} | stack for period in range(1, 49)]}
    world.saa.put(f"balancing/{DAY}/", json=large, timeout=300).raise_for_status()
    world.hook.trickle = True
    world.send()
    wait_for(lambda: len(world.hook.calls) > len(world.hook.answered), "a delivery to begin")
    world.start_run()
    wait_for(lambda: world.run()["status"] == "running", "the run to begin")
    world.kill("worker")
    world.hook.trickle = False
    assert world.run()["status"] == "running"

    def upload_until_cut_off():
        for _ in range(28):
            days = [report(next(world.days)) for _ in range(10)]
            try:
                world.send(b"".join(days))
            except requests.RequestException:
                return days
        return None

    with ThreadPoolExecutor() as pool:
        uploading = pool.submit(upload_until_cut_off)
        while not uploading.done():  # Again, should the kill fall between two uploads.
            count = len(world.receipts)
            wait_for(lambda n=count: len(world.receipts) > n + 1 or uploading.done(), "uploads")
            if not uploading.done():
                world.kill(WEB)
        interrupted = uploading.result()
    stored = world.saa.get(f"days/?from={DAY}&to={DAY + timedelta(days=300)}&page_size=1000")
    assert sum(day["periods_received"] for day in stored.json()["results"]) % 480 == 48
    assert world.send(b"".join(interrupted)).ok
    world.check_nothing_is_lost()


def test_the_broker_the_mail_server_and_a_receiver_go_down_and_come_back(world):
    portal = world.portal
    portal.wait_for(lambda: portal.api().get("/readyz").ok, "the portal to be ready")
    world.mail.stop()
    world.hook.stop()
    world.send()
    portal.wait_for(lambda: portal.log.count("Delivery ") >= 2, "deliveries to fail")
    queue = portal.home / "queue"
    if portal.redis:
        portal.redis.stop()  # It keeps nothing, so it comes back flushed.
    else:
        queue.rename(portal.home / "lost")
        queue.touch()
    assert portal.api().get("/readyz").json()["broker"] is False
    assert world.send().status_code == 201
    world.start_run()
    assert world.run()["status"] == "queued"
    portal.redis.start() if portal.redis else queue.unlink()
    world.mail.start()
    world.hook.start()
    world.check_nothing_is_lost()


@pytest.mark.skipif(sys.platform != "linux", reason="It limits the files of running processes.")
def test_the_disk_fills_and_the_database_is_restarted(world):
    """A limit on the size of files makes writes fail as they do on a full disk."""
    postgres = world.postgres
    world.send()
    header, *rows = report(next(world.days)).splitlines()
    large = b"\n".join(
        [header + b",Note", *(row + b"," + os.urandom(60_000).hex().encode() for row in rows)]
    )

    def limit_files(size):
        for process in world.processes(WEB):
            process.rlimit(psutil.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    if postgres:
        postgres.crash()
        assert world.send().status_code == 503
        postgres.start()
        postgres.limit_files(2**21)
    else:
        limit_files(2**21)
    answer = world.send(large)
    assert (answer.status_code, answer.json()["findings"][0]["code"]) == (
        503,
        "storage_unavailable",
    )
    postgres.limit_files(2**18) if postgres else limit_files(2**18)
    ready = world.portal.api().get("/readyz")
    assert (ready.status_code, ready.json()["disk"]) == (503, False)
    if postgres:
        postgres.crash()
        postgres.start()
    else:
        limit_files(resource.RLIM_INFINITY)
    assert world.saa.get("submissions/").json()["count"] == 1
    assert world.send(large).status_code == 201
    world.start_run()
    world.check_nothing_is_lost()


def test_fifty_clients_correct_one_day_while_runs_start(world):
    portal, together = world.portal, threading.Barrier(50)
    tokens = portal.token("midp", "APXMIDP"), portal.token("saa")

    def client(number):
        provider, saa = (Api(portal.url, token) for token in tokens)
        together.wait(60)
        answer = world.send(
            report(values={1: (f"10.{number:02}", "500")}), provider, reason="Made up"
        )
        if number % 8 == 0:
            world.start_run(saa)
        return answer.status_code

    with ThreadPoolExecutor(50) as pool:
        assert set(pool.map(client, range(50))) == {201}
    with subprocess.Popen(
        [*COMMAND, "shell", "-v0", "-c", SLOW_COMMIT], env=portal.env, stdout=subprocess.PIPE
    ) as slow:
        uncommitted = int(slow.stdout.readline())
        world.start_run()
    world.check_nothing_is_lost()

    versions = world.saa.get(f"days/APXMIDP/{DAY}/").json()["versions"][::-1]
    received = [datetime.fromisoformat(each["received_at"]) for each in versions]
    assert [each["version"] for each in versions] == list(range(1, 52))
    assert received == sorted(received)
    assert uncommitted in world.run()["submissions"]
    receipts = world.saa.get("submissions/?page_size=100").json()["results"]
    arrived = {each["id"]: datetime.fromisoformat(each["arrived_at"]) for each in receipts}
    for run in map(world.run, world.runs):
        cut_off = datetime.fromisoformat(run["cut_off_at"])
        due = [v["submission"] for v, at in zip(versions, received, strict=True) if at <= cut_off]
        assert run["submissions"] == due
        last_to_arrive = max(due, key=arrived.get)
        latest = (
            world.saa.get(f"submissions/{last_to_arrive}/file/").text.splitlines()[1].split(",")[3]
        )
        assert float(run["periods"][0]["market_price"]) == float(latest)
