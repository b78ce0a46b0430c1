import os
import shutil
from contextlib import ExitStack

import pytest

from tests.conftest import unavailable
from tests.journeys.harness import Portal, Redis, fresh_database


@pytest.fixture
def portal_env():
    """Override or parametrise this to start the portal with more in its environment."""
    return {}


@pytest.fixture
def bare_portal(tmp_path, portal_env):
    """A portal with a folder, database and queue of its own, neither set up nor started."""
    with ExitStack() as stack:
        env, redis = {}, None
        if (url := os.environ.get("DATABASE_URL", "")).startswith("postgres"):
            env["DATABASE_URL"] = stack.enter_context(fresh_database(url))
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
def migrated_sqlite(tmp_path_factory):
    """An empty database to copy, as migrating is the slowest part of starting a portal."""
    first = Portal(tmp_path_factory.mktemp("migrated"))
    first.run("migrate")
    return first.home


@pytest.fixture
def portal(bare_portal, request):
    """A running portal with the starter statement."""
    if "DATABASE_URL" not in bare_portal.env:
        shutil.copytree(request.getfixturevalue("migrated_sqlite"), bare_portal.home)
    bare_portal.run("init", "--starter")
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
