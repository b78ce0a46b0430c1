"""What a settlement job and a provider's scheduler rely on, against a running portal."""

import json
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from random import Random

from settlement import calendar
from tests.factories import DAY, balancing, report
from tests.journeys.harness import Api, free_port

GUIDE = Path(__file__).resolve().parents[2] / "docs" / "settlement" / "README.md"
DAYS = calendar.days(date(2024, 5, 6), date(2024, 5, 9))

WITH_THE_CLIENT = """
import datetime, io, os, sys, time
from midp_portal_client import AuthenticatedClient, models, types
from midp_portal_client.api.balancing import balancing_update
from midp_portal_client.api.published import published_system_prices_list
from midp_portal_client.api.runs import runs_create, runs_retrieve
from midp_portal_client.api.submissions import submissions_create

url, provider, saa = sys.argv[1:]
provider, saa = (
    AuthenticatedClient(url, each, prefix="Token", httpx_args={"trust_env": False})
    for each in (provider, saa)
)
day, file = datetime.date(2024, 5, 7), types.File(io.BytesIO(sys.stdin.buffer.read()), "r.csv")
assert submissions_create.sync(client=provider, body=models.UploadRequest(file=file)).id
offer = models.ActionRequest(volume="100", price="80", bm_unit="T_GEN-1", pair=1)
periods = [models.BalancingPeriodRequest(n, offers=[offer]) for n in range(1, 49)]
body = models.BalancingDataRequest(periods)
assert balancing_update.sync(str(day), client=saa, body=body).created
asked = models.StartRunRequest(settlement_date=day, run_type=models.RunTypeEnum.SF)
run = runs_create.sync(client=saa, body=asked, idempotency_key="one")
while not runs_retrieve.sync(run.id, client=saa).published:
    time.sleep(0.2)
row = published_system_prices_list.sync(client=saa, from_=day, to=day).results[0]
print(row.sbp, row.ssp)
"""


def test_a_generated_client_takes_a_day_from_upload_to_published_price(portal, tmp_path):
    (tmp_path / "schema.json").write_bytes(portal.api().get("schema/?format=json").content)
    (tmp_path / "config.json").write_text(
        json.dumps(
            {
                "post_hooks": [],
                "content_type_overrides": {"application/zip": "application/octet-stream"},
            }
        )
    )
    generate = "generate --path schema.json --config config.json --meta none --fail-on-warning"
    tool = Path(sys.executable).with_name("openapi-python-client")
    subprocess.run([tool, *generate.split()], cwd=tmp_path, check=True, timeout=120)
    tokens = portal.token("midp", "APXMIDP"), portal.token("saa")
    command = [sys.executable, "-c", WITH_THE_CLIENT, portal.url, *tokens]
    said = subprocess.check_output(command, cwd=tmp_path, input=report(), timeout=120)
    assert said.split() == [b"80.00000", b"50.00000"]


def test_the_guides_job_ends_with_a_fresh_download_under_concurrent_writers(portal, tmp_path):
    (tmp_path / "mirror.py").write_text(
        re.findall(r"```python\n(.*?)```", GUIDE.read_text(), re.S)[0]
    )
    saa, providers = portal.token("saa"), ["APXMIDP", "N2EXMIDP"]
    tokens = {name: portal.token("midp", name) for name in providers}
    env = {"PORTAL": portal.url, "MIDP_TOKEN": saa, "no_proxy": "*"}

    def mirror(folder):
        command = [sys.executable, "mirror.py", str(DAYS[0]), str(DAYS[-1]), folder]
        subprocess.run(command, cwd=tmp_path, env=env, check=True, timeout=120)
        return {path.name: path.read_text() for path in (tmp_path / folder).glob("*.json")}

    def provide(seed):
        random, name = Random(seed), providers[seed % 2]
        with Api(portal.url, tokens[name]) as client:
            for _ in range(8):
                value = {random.randint(1, 48): (random.randint(40, 60), random.choice([5, 500]))}
                file = ("r.csv", report(random.choice(DAYS), value, provider=name))
                client.post(
                    "submissions/", files={"file": file}, data={"reason": "x"}
                ).raise_for_status()

    def settle():
        with Api(portal.url, saa) as client:
            for day in DAYS * 2:
                client.put(f"balancing/{day}/", json=balancing(day)).raise_for_status()
                client.post("runs/", json={"settlement_date": str(day), "run_type": "SF"})
            portal.wait_for(lambda: client.get("runs/?status=complete").json()["count"] == 8)

    mirror("followed")
    with ThreadPoolExecutor(5) as pool:
        writers = [*(pool.submit(provide, seed) for seed in range(4)), pool.submit(settle)]
        while not all(each.done() for each in writers):
            mirror("followed")
        for each in writers:
            each.result()
    followed = mirror("followed")
    assert followed == mirror("fresh")
    assert [len(json.loads(text)["prices"]) for text in followed.values()] == [48] * 4


def test_requests_that_arrive_at_once_with_one_key_act_once(portal):
    saa, midp = portal.token("saa"), portal.token("midp", "APXMIDP")
    Api(portal.url, saa).put(f"balancing/{DAY}/", json=balancing()).raise_for_status()
    for token, path, body, status in (
        (midp, "submissions/", {"files": {"file": ("r.csv", report())}}, 201),
        (saa, "runs/", {"json": {"settlement_date": str(DAY), "run_type": "SF"}}, 202),
    ):
        with ThreadPoolExecutor(4) as pool:
            key = {"Idempotency-Key": "one"}
            sent = [
                pool.submit(Api(portal.url, token).post, path, headers=key, **body)
                for _ in range(4)
            ]
        assert len(answers := {(f.result().status_code, f.result().text) for f in sent}) == 1
        assert answers.pop()[0] == status
        assert Api(portal.url, token).get(path).json()["count"] == 1


def test_submit_retries_a_lost_answer_and_its_exit_code_says_what_happened(portal, tmp_path):
    good, bad = tmp_path / 'a "day".csv', tmp_path / "bad.csv"
    good.write_bytes(report())
    bad.write_bytes(report(values={3: ("x", "1")}))
    portal.env |= {"MIDP_TOKEN": portal.token("midp", "APXMIDP"), "no_proxy": "*"}
    passed = []

    class LosesTheFirstAnswer(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            passed.append(Api(portal.url).post(self.path, body, headers=dict(self.headers)))
            if len(passed) > 1:
                self.send_response(passed[-1].status_code)
                self.end_headers()
                self.wfile.write(passed[-1].content)

    def submit(*args, url=portal.url):
        return portal.run("submit", *args, "--url", url, check=False)

    assert "nothing was stored" in submit(good, "--dry-run").stdout
    with HTTPServer(("127.0.0.1", 0), LosesTheFirstAnswer) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        done = submit(good, "--json", url=f"http://127.0.0.1:{relay.server_port}")
        relay.shutdown()
    assert (done.returncode, json.loads(done.stdout)["status"], len(passed)) == (0, 201, 2)
    done = submit(bad, good)
    assert done.returncode == 1
    assert re.search(r"bad_number \(line 4.*refused.*receipt 1,", done.stdout, re.S)
    assert submit(tmp_path / "none.csv").returncode == 2
    assert submit(good, "--retries=0", url=f"http://127.0.0.1:{free_port()}").returncode == 3
    portal.env["MIDP_TOKEN"] = "wrong"
    assert submit(good).returncode == 2
