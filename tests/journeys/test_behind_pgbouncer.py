import io
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from zipfile import ZipFile

import pytest

from settlement import calendar
from tests.factories import DAY, balancing, report
from tests.journeys.harness import Api, Portal
from tests.journeys.pgbouncer import POOL_SIZE, behind_pgbouncer
from tests.journeys.postgres import Postgres
from tests.journeys.test_report_to_prices import settle

PROVIDERS = ("APXMIDP", "N2EXMIDP")
DAYS = [DAY + timedelta(days=offset) for offset in range(2 * POOL_SIZE)]
YEAR = calendar.days(date(2023, 1, 1), date(2023, 12, 31))


@pytest.fixture
def portal(tmp_path):
    """Set up on a direct connection, as the manual says, and then served through the pool."""
    with Postgres() as postgres, behind_pgbouncer(postgres) as pooled:
        portal = Portal(tmp_path, {"DATABASE_URL": postgres.url})
        portal.run("init", "--starter")
        portal.env |= {"DATABASE_URL": pooled, "MIDP_PGBOUNCER": "true"}
        try:
            portal.start()
            yield portal
        finally:
            portal.stop()
            print(portal.log)  # pytest shows it when the test has failed.


def test_the_main_job_is_done_through_a_small_pool_in_transaction_mode(portal):
    tokens = {provider: portal.token("midp", provider) for provider in PROVIDERS}

    def upload(provider, *days, key=None):
        content = b"".join(report(day, provider=provider) for day in days)
        headers = {"Idempotency-Key": key} if key else {}
        with Api(portal.url, tokens[provider]) as api:
            return api.post("submissions/", files={"file": ("r.csv", content)}, headers=headers)

    # More uploads at once than the pool has connections.
    with ThreadPoolExecutor(len(DAYS) * len(PROVIDERS)) as threads:
        sending = [threads.submit(upload, provider, day) for day in DAYS for provider in PROVIDERS]
    answers = [each.result() for each in sending]
    assert {answer.status_code for answer in answers} == {201}
    assert len({answer.json()["id"] for answer in answers}) == len(answers)

    # Two requests with one key arrive together, and a third comes afterwards.
    with ThreadPoolExecutor(2) as threads:
        sending = [threads.submit(upload, "APXMIDP", *YEAR, key="made-up") for _ in range(2)]
    repeats = [*(each.result() for each in sending), upload("APXMIDP", *YEAR, key="made-up")]
    assert [answer.status_code for answer in repeats] == [201] * 3
    assert len({answer.json()["id"] for answer in repeats}) == 1
    assert sum("Idempotent-Replayed" in answer.headers for answer in repeats) == 2

    # A run is made while a long download is part read.
    download = f"published/market-index/csv/?from={YEAR[0]}&to={YEAR[-1]}"
    with portal.api().get(download, stream=True) as year:
        lines = year.iter_lines(65536, decode_unicode=True)
        next(lines)
        saa = portal.api("saa")
        assert saa.put(f"balancing/{DAY}/", json=balancing()).ok
        periods = settle(portal, saa, str(DAY))
        assert sum("APXMIDP" in line for line in lines) == len(YEAR) * 48
    assert [(each["sbp"], each["ssp"]) for each in periods] == [("80.00000", "50.00000")] * 48

    # These two would read through server-side cursors.
    evidence = portal.api("auditor").get(f"oversight/evidence/?from={DAYS[0]}&to={DAYS[-1]}")
    manifest = json.loads(ZipFile(io.BytesIO(evidence.content)).read("manifest.json"))
    assert sum(name.startswith("receipts/") for name in manifest["files"]) == len(answers)
    portal.run("verify")

    assert portal.api().get("/readyz").ok
    assert "ERROR" not in portal.log
