"""The web server, the worker and the scheduler, run and stopped together."""

import errno
import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException

from django.conf import settings
from django.core.management import CommandError
from django.db import connections

from portal.serving.child_processes import Child, stop_all

LOOPBACK = "127.0.0.1"
GRACE_SECONDS = 5
PYTHON = [sys.executable, "-W", "ignore:You're running the worker with superuser", "-m"]
# For an address that means every interface, where to reach the server from this machine.
WILDCARDS = {"0.0.0.0": LOOPBACK, "::": "::1"}


def serve(
    port: int,
    on_ready: Callable[[], None] | None = None,
    *,
    host: str = LOOPBACK,
    with_workers: bool = True,
) -> int:
    """Serve until told to stop, and return the exit status. The database must be migrated."""
    connections.close_all()
    with _listen(host, port) as listener, _stop_signals() as signals:
        environment = _environment(listener, host)
        web = _web_processes(listener, environment)
        workers = _worker_and_scheduler(environment) if with_workers else []
        children = [*web, *workers]
        try:
            for child in children:
                child.start()
            while not signals and not _is_healthy(WILDCARDS.get(host, host), port):
                if not all(each.running for each in web):
                    raise CommandError("The web server could not start. Its error is above.")
                time.sleep(0.05)
            if on_ready and not signals:
                on_ready()
                sys.stdout.flush()
            while not signals:
                for child in children:
                    child.revive()
                time.sleep(0.1)
        finally:
            stop_all(children, GRACE_SECONDS)
    return 0


def _listen(host: str, port: int) -> socket.socket:
    """Open the listening socket.

    The supervisor holds it, so that requests wait while a web process restarts.
    """
    if not 1 <= port <= 65535:
        raise CommandError(f"The port must be from 1 to 65535, not {port}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} is already in use. Choose another with --port."
            ) from error
        raise CommandError(f"Cannot listen on {host} port {port}: {error.strerror}") from error


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    """Catch the signals to stop, and yield a list to which each is added as it comes."""
    received: list[int] = []
    numbers = [signal.SIGTERM, signal.SIGINT]
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # Respect nohup.
        numbers.append(signal.SIGHUP)
    before = {}
    for number in numbers:
        before[number] = signal.signal(number, lambda caught, _: received.append(caught))
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _is_healthy(host: str, port: int) -> bool:
    try:
        with closing(HTTPConnection(host, port, timeout=3)) as connection:
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False


def _environment(listener: socket.socket, host: str) -> dict[str, str]:
    """Return the environment variables for the child processes."""
    return os.environ | {
        "MIDP_HOME": str(settings.MIDP_HOME),
        "MIDP_ALLOWED_HOSTS": ",".join(
            [*settings.ALLOWED_HOSTS, f"[{host}]" if ":" in host else host]
        ),
        # The same code as this process, even from a checkout that is not installed.
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "MIDP_OWN_URL": f"http://{LOOPBACK}:{listener.getsockname()[1]}",
        "CELERY_SKIP_CHECKS": "1",
        "OBJC_DISABLE_INITIALIZE_FORK_SAFETY": "YES",
    }


def _web_processes(listener: socket.socket, environment: dict[str, str]) -> list[Child]:
    # Left alone, glibc gives each thread a heap of its own, and none shares what it has freed.
    environment = {"MALLOC_ARENA_MAX": "2", **environment}
    command = [*PYTHON, "portal.serving.web.server", str(listener.fileno())]
    return [
        Child("web server", command, environment, settings.MIDP_HOME, [listener.fileno()])
        for _ in range(settings.WEB_PROCESSES)
    ]


def _worker_and_scheduler(environment: dict[str, str]) -> list[Child]:
    celery = [*PYTHON, "celery", "--quiet", "--app=portal.celery"]
    worker = [
        *celery,
        "worker",
        # Celery's process pool relies on fork, which is unsafe on macOS.
        f"--pool={'threads' if sys.platform == 'darwin' else 'prefork'}",
        "--without-gossip",
        "--without-mingle",
        "--without-heartbeat",
    ]
    return [
        Child("worker", worker, environment, settings.MIDP_HOME),
        Child("scheduler", [*celery, "beat"], environment, settings.MIDP_HOME),
    ]
