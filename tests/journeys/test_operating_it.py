import re
import signal
import subprocess
from datetime import timedelta
from pathlib import Path
from zipfile import ZipFile

from tests.factories import DAY, balancing, report
from tests.journeys.harness import COMMAND, Portal
from tests.journeys.test_report_to_prices import settle


def test_a_sqlite_portal_is_backed_up_as_it_runs_and_moves_whole(bare_portal, tmp_path):
    """Into PostgreSQL when the suite has it, and otherwise into another SQLite file."""
    (tmp_path / "old").mkdir()
    old, new, file = Portal(tmp_path / "old"), bare_portal, tmp_path / "backup.zip"
    old.run("init", "--starter")
    old.start()
    try:
        provider, saa = old.api("midp", "APXMIDP"), old.api("saa")
        provider.post(
            "submissions/", files={"file": ("r.csv", report(values={1: ("-0.01", "10")}))}
        )
        saa.put(f"balancing/{DAY}/", json=balancing())
        periods = settle(old, saa, str(DAY))
        old.wait_for(lambda: list(old.home.glob("mail/*")) or saa.get("notices/").json()["count"])
        old.run("backup", file)
    finally:
        old.stop()
    assert file.stat().st_mode & 0o077 == 0

    new.run("restore", file)
    old.run("verify", "--expect", re.findall(r"[0-9a-f]{64}", new.run("verify").stdout)[0])
    assert (new.home / "secret-key").read_text() == (old.home / "secret-key").read_text()
    assert "not empty" in new.run("restore", file, check=False).stderr
    new.start()
    provider.base = saa.base = f"{new.url}/api/v1/"  # The old tokens still work.
    assert saa.get("runs/1/").json()["periods"] == periods
    again = provider.post(
        "submissions/", files={"file": ("r.csv", report(DAY + timedelta(days=1)))}
    )
    assert again.json()["id"] == 2


def test_a_database_of_the_first_schema_is_migrated_and_found_whole(bare_portal):
    """The backup is of made-up data. Never make it again: it stands for what is already stored."""
    portal = bare_portal
    portal.run("restore", Path(__file__).with_name("first-schema.zip"))
    portal.run("migrate", "--check")
    portal.run("verify")
    portal.start()
    auditor = portal.api("auditor")
    assert auditor.get("submissions/1/file/").content == report()
    first = auditor.get("runs/1/").json()["periods"][0]
    assert (first["sbp"], first["ssp"]) == ("80.00000", "50.00000")
    assert (
        portal.api().get(f"market-index/{DAY}/").json()["periods"][0]["market_price"] == "55.50000"
    )


def test_the_faults_stored_in_format_1_are_mended_and_its_runs_stay_as_they_were(bare_portal):
    """Made-up data, stored by the first release. Never make it again.

    Runs 1 and 2 settled period 10 on an import at 20, over the provider's 50. Run 3 was cut off
    while its reports were awaited, and run 5 was still queued.
    """
    portal = bare_portal
    portal.run("restore", Path(__file__).with_name("format-1.zip"))
    portal.run("verify")
    portal.start()
    auditor = portal.api("auditor")
    portal.wait_for(lambda: auditor.get("runs/5/").json()["published"], "the queued run")
    runs = [auditor.get(f"runs/{number}/").json() for number in (1, 2, 3, 5)]
    assert [(run["periods"][9]["ssp"], run["unpublished_because"]) for run in runs] == [
        ("20.00000", "superseded"),
        ("20.00000", "superseded"),
        ("80.00000", "before_deadline"),
        ("50.00000", None),
    ]
    assert auditor.get(f"market-index/{DAY}/").json()["periods"][9]["market_price"] == "50.00000"
    may = auditor.get("oversight/monthly-reports/?month=2024-05-01&provider=APXMIDP").json()
    assert (may["results"][-1]["revision"], may["results"][-1]["credits"]) == (1, "1000.00")
    late = portal.api("saa").get("notices/?kind=late_submission").json()["results"]
    assert [notice["feed"] for notice in late] == ["period"]
    portal.stop()
    portal.run("verify")


def test_format_2_opens_whole_and_is_judged_by_the_record_that_it_kept(bare_portal):
    """Made-up data, stored by the second release. Never make it again.

    The report arrived at 09:00:00 and was stored ten seconds later. Run 1 settled period 1 on a
    correction to 20, which arrived before one to 60. The 8th was missed with no contract, and
    charged £1,000 once one was backdated over it.
    """
    portal = bare_portal
    portal.run("restore", Path(__file__).with_name("format-2.zip"))
    portal.run("verify")
    portal.start()
    auditor = portal.api("auditor")
    assert auditor.get("runs/1/").json()["periods"][0]["ssp"] == "20.00000"
    assert auditor.get("submissions/1/").json()["reading"] is None
    then = auditor.get(f"market-index/{DAY}/?as_of=2024-05-08T09:00:05Z").json()
    assert then["periods"][0]["providers"][0]["status"] == "awaited"
    query = "provider=APXMIDP&from=2024-05-08&to=2024-05-08"
    assert auditor.get(f"oversight/performance/?{query}").json()["totals"][0]["credits"] == "0.00"
    missed = auditor.get(f"misses/?{query}&feed=daily").json()["results"]
    assert {each["excused_by"] for each in missed} == {"not_owed"}
    portal.stop()
    portal.run("verify")


def test_a_backup_that_has_lost_rows_is_refused(bare_portal, tmp_path):
    with (
        ZipFile(Path(__file__).with_name("format-1.zip")) as whole,
        ZipFile(tmp_path / "thin.zip", "w") as thin,
    ):
        for name in whole.namelist():
            lines = whole.read(name).splitlines(keepends=True)
            thin.writestr(name, b"".join(lines[:-1] if "notices_notice" in name else lines))
    refused = bare_portal.run("restore", tmp_path / "thin.zip", check=False)
    assert (refused.returncode, "notices_notice has" in refused.stderr) == (1, True)


def test_a_damaged_backup_is_refused(bare_portal, tmp_path):
    whole = Path(__file__).with_name("first-schema.zip").read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[:-100])
    assert (
        "not a whole backup" in bare_portal.run("restore", tmp_path / "cut.zip", check=False).stderr
    )


def test_an_interrupted_rerun_resumes_and_settles_each_day_once(portal):
    saa, days = portal.api("saa"), [DAY + timedelta(days=offset) for offset in range(20)]
    for day in days[:-1]:
        saa.put(f"balancing/{day}/", json=balancing(day))
    rerun = ["rerun", f"--from={days[0]}", f"--to={days[-1]}", "--type=R1"]
    with subprocess.Popen([*COMMAND, *rerun], env=portal.env) as first:
        portal.wait_for(lambda: saa.get("runs/").json()["count"], "the first run")
        first.send_signal(signal.SIGKILL)
    assert f"{days[-1]}: There is no balancing data" in portal.run(*rerun, check=False).stderr
    saa.put(f"balancing/{days[-1]}/", json=balancing(days[-1]))
    assert "Resuming: 1 of 20" in portal.run(*rerun).stdout
    runs = saa.get("runs/?status=complete").json()["results"]
    assert sorted(run["settlement_date"] for run in runs) == list(map(str, days))
