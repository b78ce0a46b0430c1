import signal
import socket
from contextlib import suppress

import psutil
import pytest

from tests.journeys.harness import listening, wait_for

SWEPT = "Task midp.runs.tasks.sweep_runs["


@pytest.fixture
def portal_env():
    return {"MIDP_LOG_LEVEL": "INFO"}


@pytest.fixture
def served(bare_portal):
    """Started without `init`, and with the start-up sweep done, so that every part is running."""
    bare_portal.start()
    wait_for(lambda: sweeps(bare_portal), "the start-up sweep")
    return bare_portal


def sweeps(portal):
    return sum(SWEPT in line and "succeeded" in line for line in portal.log.splitlines())


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize(
    ("how", "status"), [(signal.SIGTERM, 0), (signal.SIGINT, 0), (signal.SIGKILL, -9)]
)
def test_stopping_serve_leaves_nothing_running(served, how, status):
    family = psutil.Process(served.process.pid).children(recursive=True)
    assert len(family) >= 3
    served.process.send_signal(how)
    assert served.process.wait(30) == status
    wait_for(lambda: not any(map(alive, family)), "every child to end")
    # A killed process shows as ended before its last thread has let go of the socket.
    wait_for(lambda: not listening(served.port), "the port to be freed", timeout=10)
    assert "Traceback" not in served.log


def test_parts_that_die_are_restarted(served):
    supervisor = psutil.Process(served.process.pid)
    family = supervisor.children(recursive=True)
    before = sweeps(served)
    for child in supervisor.children():
        if child.cmdline()[0] != "/bin/sh":  # Each part has a shell that guards it.
            child.kill()
    wait_for(lambda: not any(map(alive, family)), "the old processes to end")
    assert served.api().get("/healthz").status_code == 200
    wait_for(lambda: sweeps(served) > before, "the new scheduler and worker to sweep")


def test_a_taken_port_is_a_clear_error(bare_portal):
    with socket.create_server(("127.0.0.1", bare_portal.port)):
        done = bare_portal.run("serve", "--port", bare_portal.port, check=False)
    assert done.returncode == 1
    assert f"Port {bare_portal.port} is already in use" in done.stderr


def test_a_browser_gets_a_styled_page(portal, page):
    failures = []
    page.on("response", lambda reply: reply.ok or failures.append(reply))
    page.goto(portal.url)
    assert page.evaluate("document.styleSheets.length") > 0
    assert [r.url for r in failures if r.status >= 400 and "/static/" in r.url] == []
