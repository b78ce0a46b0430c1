"""A real portal, in processes of its own, for tests to drive from outside."""

import os
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import psycopg
import requests

COMMAND = [sys.executable, str(Path(__file__).resolve().parents[2] / "manage.py")]
GUNICORN = "gunicorn --bind 127.0.0.1:8000 --workers 2 --threads 16 --timeout 300 portal.wsgi"
WEB = "portal.serving.web.server"  # In the command line of each web process.


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for(check, what="the condition", timeout=90):
    """Return the first true result of `check`, or fail once `timeout` seconds have passed."""
    deadline = time.monotonic() + timeout
    while not (result := check()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.05)
    return result


@contextmanager
def fresh_database(server_url, template="template1"):
    """The URL of a new database on the same PostgreSQL server."""
    name = f"test_midp_{uuid.uuid4().hex}"
    parts = urlsplit(server_url)
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        try:
            yield f"{parts.scheme}://{parts.netloc}/{name}?{parts.query}".rstrip("?")
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Redis:
    """A private Redis that keeps nothing, so stopping it loses its messages."""

    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        self.process = subprocess.Popen(
            ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""],
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
        )
        wait_for(lambda: listening(self.port), "Redis to start")

    def stop(self):
        self.process.terminate()
        self.process.wait(30)


class Api(requests.Session):
    """Takes paths relative to /api/v1/, or to the site if they begin with a slash."""

    def __init__(self, url, token=None):
        super().__init__()
        self.base = f"{url}/api/v1/"
        self.trust_env = False
        if token:
            self.headers["Authorization"] = f"Token {token}"

    def request(self, method, url, **kwargs):
        return super().request(method, urljoin(self.base, url), **{"timeout": 60, **kwargs})


class Portal:
    """`env` may be changed at any time, and applies to the next `run` or `start`."""

    wait_for = staticmethod(wait_for)

    def __init__(self, folder, env=None, redis=None):
        self.home = folder / "home"
        self.log_path = folder / "serve.log"
        self.redis = redis
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = COMMAND
        self.process = None
        ours = (
            "PYTHONDONTWRITEBYTECODE",
            "MIDP_",
            "CELERY_",
            "DJANGO_",
            "DATABASE_URL",
            "REDIS_URL",
        )
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env |= {"MIDP_HOME": str(self.home), **(env or {})}
        self.spare_tokens = {}
        self._sessions = {}

    @property
    def log(self):
        return self.log_path.read_text() if self.log_path.exists() else ""

    def run(self, *args, check=True, stdin=None):
        """Run a `midp-portal` command to its end."""
        done = subprocess.run(
            [*self.command, *map(str, args)],
            env=self.env,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert not (check and done.returncode), f"{args} failed:\n{done.stdout}{done.stderr}"
        return done

    def token(self, role, provider=None):
        if spare := self.spare_tokens.pop((role, provider), None):
            return spare
        return self.run(
            "token", role, *(["--provider", provider] if provider else [])
        ).stdout.strip()

    def api(self, role=None, provider=None):
        """A session that holds a token for the role, or none."""
        if (role, provider) not in self._sessions:
            self._sessions[role, provider] = Api(self.url, role and self.token(role, provider))
        return self._sessions[role, provider]

    def start(self, command="serve"):
        """Start `serve`, `web`, `demo` or gunicorn, and wait until it is ready."""
        welcomes, line = (
            self.log.count("Ctrl-C"),
            [*self.command, command, "--port", str(self.port)],
        )
        if command == "gunicorn":
            line = [sys.executable, "-m", *GUNICORN.replace("8000", str(self.port)).split()]
        with self.log_path.open("a") as log:
            self.process = subprocess.Popen(line, env=self.env, stdout=log, stderr=log)
        wait_for(self._ready, "/healthz to answer", timeout=300)
        if command != "gunicorn":
            wait_for(lambda: self.log.count("Ctrl-C") > welcomes, "the welcome")

    def stop(self):
        """Send SIGTERM and return the exit status."""
        if self.process is None:
            return None
        self.process.terminate()
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()
            self.process = None

    def _ready(self):
        assert self.process.poll() is None, f"The portal exited:\n{self.log}"
        try:
            return self.api().get("/healthz").status_code == 200
        except requests.ConnectionError:
            return False
