import os
import shutil
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest

from settlement import calendar
from tests.conftest import unavailable
from tests.journeys.harness import Portal, Redis, fresh_database

LONGEST_DATED_JOURNEY = timedelta(minutes=5)
HOLDERS = [("midp", "APXMIDP"), *((role, None) for role in ("bscco", "saa", "transmission"))]
ISSUE = """
from django.core.management import call_command
for role, provider in {}:
    call_command("token", role, provider=provider)
"""


def pytest_collection_modifyitems(items):
    """The longest first, so that no worker is left with one when the rest have finished."""
    longest = ("killed_at_work", "page_is_accessible", "schemathesis")
    first = [item for item in items if any(words in item.name for words in longest)]
    rest = [item for item in items if item not in first]
    for position, item in enumerate(first):  # Each worker starts on its own share of the list.
        rest.insert(position * len(items) // len(first), item)
    items[:] = rest


@pytest.fixture
def fixed_start():
    """Journeys keep the real clock, as the processes that they start do."""


@pytest.fixture
def today():
    """The UK date, for a journey that needs it to last. If midnight is near, this waits for it."""
    day = calendar.settlement_day(datetime.now(UTC) + LONGEST_DATED_JOURNEY)
    while datetime.now(UTC) < calendar.day_start(day):
        time.sleep(1)
    return day


@pytest.fixture
def portal_env():
    """Override or parametrise this to start the portal with more in its environment."""
    return {}


def postgres_url():
    return url if (url := os.environ.get("DATABASE_URL", "")).startswith("postgres") else None


@pytest.fixture
def bare_portal(tmp_path, portal_env, request):
    """A portal with a folder, database and queue of its own, neither set up nor started."""
    with ExitStack() as stack:
        env, redis = {}, None
        if url := postgres_url():
            template = "template1"
            if "portal" in request.fixturenames:
                template = urlsplit(request.getfixturevalue("original").env["DATABASE_URL"]).path[
                    1:
                ]
            env["DATABASE_URL"] = stack.enter_context(fresh_database(url, template))
        if os.environ.get("REDIS_URL"):
            if not shutil.which("redis-server"):
                unavailable("redis-server is not on PATH.")
            redis = Redis(tmp_path)
            redis.start()
            stack.callback(redis.stop)
            env["REDIS_URL"] = redis.url
        portal = Portal(tmp_path, env | portal_env, redis)
        stack.callback(portal.stop)
        yield portal
    print(portal.log)  # pytest shows it when the test has failed.


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """A portal to copy, as migrating and issuing tokens are the slowest parts of starting one."""
    with ExitStack() as stack:
        url = postgres_url()
        env = {"DATABASE_URL": stack.enter_context(fresh_database(url))} if url else {}
        portal = Portal(tmp_path_factory.mktemp("original"), env)
        portal.run("init", "--starter")
        secrets = portal.run("shell", "-v0", "-c", ISSUE.format(HOLDERS)).stdout.split()
        portal.spare_tokens = dict(zip(HOLDERS, secrets, strict=True))
        yield portal


@pytest.fixture
def portal(original, bare_portal):
    """A running portal with the starter statement."""
    shutil.copytree(original.home, bare_portal.home)
    bare_portal.spare_tokens = dict(original.spare_tokens)
    bare_portal.start()
    return bare_portal


@pytest.fixture
def page():
    """A page in headless Chromium.

    Playwright's event loop lasts for one test only, as Django refuses queries while one runs.
    """
    names = ("chromium", "chromium-browser", "google-chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        unavailable("Chromium is not on PATH.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])
        yield browser.new_page(locale="en-GB")
        browser.close()
