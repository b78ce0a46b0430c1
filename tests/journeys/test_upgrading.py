"""The manual's upgrade, and its way back, from the code of each release."""

import io
import re
import subprocess
import sys
import tarfile
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

import pytest

from tests.conftest import unavailable
from tests.factories import DAY, balancing, report
from tests.journeys.conftest import postgres_url
from tests.journeys.harness import COMMAND, fresh_database
from tests.journeys.test_report_to_prices import settle

ROOT = Path(__file__).resolve().parents[2]
RELEASES = {
    "format 1": "4717524db0df2be23ec45aa61b976877379cf9e5",
    "format 2": "9e0c2f3b9810db5d2fde7d38559ad09a2f17bb23",
}


def command_of(release, folder):
    archive = subprocess.run(["git", "archive", RELEASES[release]], cwd=ROOT, capture_output=True)
    if archive.returncode:
        unavailable("The repository's history is not here.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return [sys.executable, str(folder / "manage.py")]


def follow(portal, heading, folder):
    """Run the portal's commands under a heading of the manual's page on upgrading."""
    page = (ROOT / "docs/operators/upgrading.md").read_text()
    section = page.partition(f"# {heading}\n")[2].partition("\n#")[0]
    commands = re.findall(r"^ *midp-portal ([^#\n]+)", section, re.M)
    assert commands
    for each in commands:
        portal.run(*each.replace("before-upgrade.zip", str(folder / "before.zip")).split())


def send(portal, day):
    sent = portal.api("midp", "APXMIDP").post("submissions/", files={"file": report(day)})
    return sent.json()["id"]


def days_in_the_feed(portal):
    changes = portal.api("saa").get("changes/?page_size=1000").json()["results"]
    return [each["first_date"] for each in changes if each["provider"] == "APXMIDP"]


@pytest.mark.parametrize("release", RELEASES)
def test_an_upgrade_loses_nothing_and_can_be_taken_back(bare_portal, release, tmp_path):
    portal, old, next_day = bare_portal, command_of(release, tmp_path / "old"), DAY + timedelta(1)
    portal.command = old
    portal.run("init", "--starter")
    portal.start()
    saa = portal.api("saa")
    send(portal, DAY), saa.put(f"balancing/{DAY}/", json=balancing())
    prices = [(each["sbp"], each["ssp"]) for each in settle(portal, saa, str(DAY))]

    def is_whole():
        periods = saa.get("runs/1/").json()["periods"]
        assert [(each["sbp"], each["ssp"]) for each in periods] == prices
        return saa.get("submissions/1/file/").content == report()

    portal.stop()
    follow(portal, "With the old version", tmp_path)
    portal.command = COMMAND
    follow(portal, "With the new version", tmp_path)
    portal.start()
    assert is_whole()
    assert send(portal, next_day) == 2
    announced = [DAY, next_day] if release == "format 2" else [next_day]  # Format 1 had no feed.
    assert days_in_the_feed(portal)[:2] == list(map(str, announced))
    assert "Traceback" not in portal.log

    portal.stop()
    with ExitStack() as stack:
        portal.command, portal.env["MIDP_HOME"] = old, str(tmp_path / "back")
        if url := postgres_url():
            portal.env["DATABASE_URL"] = stack.enter_context(fresh_database(url))
        stack.callback(portal.stop)
        follow(portal, "The way back", tmp_path)
        portal.start()
        assert is_whole()
        assert send(portal, next_day) == 2
