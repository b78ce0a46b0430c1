"""A day's upload beside each load, against its time on an idle portal."""

import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from datetime import UTC, date, datetime
from pathlib import Path
from statistics import median

from settlement import calendar
from tests.benchmarks import made_up
from tests.benchmarks.measuring import show
from tests.journeys.harness import Api
from tests.journeys.nginx import behind_nginx
from tests.journeys.slow_clients import connected, loads

MEDIAN, SLOWEST, STAMP_SECONDS = 5, 20, 1  # The targets.
UPLOADS, PAUSE_SECONDS = 21, 0.2
LONG_REPORT = calendar.days(date(2004, 1, 1), date(2023, 12, 31))
# Each is the command that serves, and whether nginx is in front of it.
DEPLOYMENTS = {
    "serve": ("serve", False),
    "nginx and web": ("web", True),
    "nginx and gunicorn": ("gunicorn", True),
}


def measure(portal, deployment):
    command, has_proxy = DEPLOYMENTS[deployment]
    tokens = [portal.token("midp", each) for each in ("APXMIDP", "N2EXMIDP")]
    with ExitStack() as stack:
        every, address = loads(tokens[1]), (portal.port, None)
        own, other = (Api(portal.url, token) for token in tokens)
        if has_proxy:
            folder = Path(tempfile.mkdtemp(dir=Path.cwd()))
            proxy = stack.enter_context(behind_nginx(portal, folder, rate_limit=False))
            every, address = loads(tokens[1], proxy.url), (proxy.port, proxy.certificate)
            own, other = map(proxy.api, tokens)
        portal.start(command)
        sender = Sender(own)
        sender.send_some(), time.sleep(2)  # Every process is warm, and the first sweeps are over.
        idle = median(seconds for seconds, _ in sender.send_some())
        every["all of those"] = [client for clients in every.values() for client in clients]
        for name, clients in every.items():
            with connected(clients, *address) as connections:
                _show(f"{deployment}, {name}", sender.send_some(), idle)
                print(f"    Those clients were answered: {_answers(connections)}")
            _wait_until_idle(sender, idle)
        with _long_report(other) as sending:
            costs = []
            while not sending.done():
                costs.append(sender.send())
            _show(f"{deployment}, a 20-year report", costs + sender.send_some(), idle)


class Sender:
    def __init__(self, api):
        self.api = api
        # From so early a day, all history is a download of over 20 MB.
        self.days = iter(calendar.days(date(2010, 1, 1), date(2023, 12, 31)))

    def send(self):
        """The seconds until a day's report was answered, and until it was stamped."""
        file = made_up.report(Path("day.csv"), [next(self.days)], ["APXMIDP"]).read_bytes()
        time.sleep(PAUSE_SECONDS)
        self.api.close()  # A new connection each time, which any process may take.
        began_at = datetime.now(UTC)
        answer = self.api.post("submissions/", files={"file": file})
        answered_at = datetime.now(UTC)
        answer.raise_for_status()
        stamped_at = datetime.fromisoformat(answer.json()["arrived_at"])
        return (answered_at - began_at).total_seconds(), (stamped_at - began_at).total_seconds()

    def send_some(self):
        return [self.send() for _ in range(UPLOADS)]


def _wait_until_idle(sender, idle):
    """Work that was queued outlasts the clients that asked for it."""
    for _ in range(30):
        if median(sender.send()[0] for _ in range(3)) < 1.25 * idle:
            return


@contextmanager
def _long_report(api):
    file = made_up.report(Path("long.csv"), LONG_REPORT, ["N2EXMIDP"]).read_bytes()
    with ThreadPoolExecutor(1) as pool:
        sending = pool.submit(api.post, "submissions/", files={"file": file}, timeout=600)
        yield sending
        sending.result().raise_for_status()


def _answers(connections):
    """How many have each status so far, to show that the load was real."""
    statuses = Counter()
    for connection in connections:
        try:
            start = connection.recv(12)
        except OSError:
            start = b""
        statuses[start[9:].decode() if start.startswith(b"HTTP/") else "under way"] += 1
    assert "403" not in statuses, "The sign-ins were turned away before any password was hashed."
    return dict(statuses)


def _show(load, costs, idle):
    answered, stamped = zip(*costs, strict=True)
    show(f"{load}: median / idle", median(answered), idle, MEDIAN)
    show(f"{load}: slowest / idle", max(answered), idle, SLOWEST)
    show(f"{load}: latest stamp / a second", max(stamped), STAMP_SECONDS, 1)
