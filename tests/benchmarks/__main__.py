"""`make bench`. Each figure is a ratio of two things measured in turn. Nothing here is a test."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import psutil

from settlement import calendar
from tests.benchmarks import made_up
from tests.benchmarks.measuring import pair, show, timed, whole_process
from tests.benchmarks.receiving import DEPLOYMENTS, measure
from tests.journeys.harness import COMMAND, WEB, Portal, fresh_database

ROOT = Path(__file__).resolve().parents[2]
FIELDS = {
    "Settlement Date": "date",
    "Settlement Period": "integer",
    "Provider": "string",
    "Price": "number",
    "Volume": "number",
}
ONLY_PARSE = """
import json, sys
from decimal import Decimal
for line in open(sys.argv[1]):
    period = json.loads(line)
    for action in period["offers"] + period["bids"]:
        for key in ("volume", "price", "tlm"):
            if action.get(key) is not None:
                action[key] = Decimal(action[key])
"""
PANDERA = """
import sys, polars, pandera.polars as pandera
types = {"Settlement Date": polars.Date, "Settlement Period": polars.Int64,
         "Provider": polars.String, "Price": polars.Float64, "Volume": polars.Float64}
schema = pandera.DataFrameSchema(
    {name: pandera.Column(kind) for name, kind in types.items()}, unique=list(types)[:3]
)
schema.validate(polars.read_csv(sys.argv[1], schema_overrides=types), lazy=True)
"""
NOMINATE = """
from django.utils import timezone
from midp.statements import starter
starter.PROVIDERS = dict.fromkeys({names}, "Made up")
starter.install_starter(timezone.now)
"""


def frictionless():
    schema = {
        "fields": [{"name": n, "type": t} for n, t in FIELDS.items()],
        "primaryKey": [*FIELDS][:3],
    }
    Path("schema.json").write_text(json.dumps(schema))
    command = ROOT / ".venv" / "peers" / "bin" / "frictionless"
    return whole_process([command, "validate", "--schema", "schema.json", "year.csv"])


@contextmanager
def portal(*files, providers=made_up.PROVIDERS, **env):
    """On PostgreSQL if DATABASE_URL is set. The queue is always the embedded one."""
    with ExitStack() as stack:
        if url := os.environ.get("DATABASE_URL"):
            env["DATABASE_URL"] = stack.enter_context(fresh_database(url))
        made = Portal(Path(tempfile.mkdtemp(dir=Path.cwd())), env | {"MIDP_RATE_LIMITS": "false"})
        stack.callback(made.stop)
        made.run("init")
        made.run("shell", "-c", NOMINATE.format(names=list(providers)))
        if files:
            made.run("import_mid", *files)
        yield made


def command(on, *args):
    return whole_process([*COMMAND, *args], env=on.env)


def validate():
    ours, theirs = pair(lambda: whole_process([*COMMAND, "validate", "year.csv"]), frictionless, 5)
    show("validate a year / frictionless", ours.seconds, theirs.seconds, 1 / 3)
    peer = [ROOT / ".venv" / "peers" / "bin" / "python", "-c", PANDERA, "year.csv"]
    ours, theirs = pair(
        lambda: whole_process([*COMMAND, "validate", "year.csv"]), lambda: whole_process(peer), 7
    )
    show("validate a year / pandera on polars", ours.seconds, theirs.seconds, 1)


def price():
    def on_one_core(*command):
        core = {min(os.sched_getaffinity(0))}
        return lambda: whole_process(command, preexec_fn=lambda: os.sched_setaffinity(0, core))

    for rules, size in (("p305", 65), ("p78", 65), ("p305", 270)):
        file = made_up.periods(Path("periods.jsonl"), 17_568, size, rules)
        ours, theirs = pair(
            on_one_core(*COMMAND, "price", file, "--rules", rules),
            on_one_core(sys.executable, "-c", ONLY_PARSE, file),
        )
        work = f"price a year of {size} actions, {rules} / only parsing it"
        show(work, ours.cpu_seconds, theirs.cpu_seconds, 2.5)
    Path("array.json").write_text(f"[{','.join(file.read_text().splitlines())}]")
    for name in (file, "array.json"):
        cost = whole_process([*COMMAND, "price", name, "--rules", "p305"])
        show(f"price {name}: memory of all its processes / 150 MB", cost.megabytes, 150, 1, "MB")


def import_mid():
    def load():
        with portal() as empty:
            return command(empty, "import_mid", "year.csv")

    ours, theirs = pair(load, frictionless)
    show("import_mid a year / frictionless", ours.seconds, theirs.seconds, 1)


def history():
    last = datetime.now(calendar.LONDON).date() - timedelta(days=2)
    days = calendar.days(last - timedelta(days=23 * 365), last)
    years = [made_up.report(Path(f"{n}.csv"), days[n : n + 365]) for n in range(0, len(days), 365)]
    with portal(*years) as long, portal(made_up.report(Path("month.csv"), days[-31:])) as short:
        script = [sys.executable, "-m", "tests.benchmarks.in_process"]
        settings = {"DJANGO_SETTINGS_MODULE": "portal.settings", "MIDP_REQUIRE_TOTP": "false"}
        old, new = (
            json.loads(subprocess.check_output(script, env=each.env | settings, cwd=ROOT))
            for each in (long, short)
        )
        for name in old:
            show(f"{name}: 23 years / a month", 1000 * old[name], 1000 * new[name], 1.5, "ms")
        long.start()
        _under_load(long, last)
        _year_out(long, days)


def _under_load(on, day):
    if not shutil.which("wrk"):
        print("The load test needs wrk on PATH.")
        return

    def rate(path):
        said = subprocess.check_output(["wrk", "-t1", "-c8", "-d4s", on.url + path], text=True)
        assert "Non-2xx" not in said
        return float(re.search(r"Requests/sec:\s+(\S+)", said)[1])

    rates = [(rate(f"/api/v1/market-index/{day}/"), rate("/healthz")) for _ in range(3)]
    ours, theirs = (sorted(each)[1] for each in zip(*rates, strict=True))
    show("market-index/ under load / a one-query view", ours, theirs, 0.5, "a sec", at_least=True)


def _year_out(on, days):
    def stream(count):
        address = f"/bmrs/api/v1/datasets/MID/stream?from={days[-count]}&to={days[-1]}"
        return sum(map(len, on.api().get(address, stream=True).iter_content(65_536)))

    def review(count):
        return command(on, "review", f"--from={days[-count]}", f"--to={days[-1]}", "--json")

    def web_memory():
        family = psutil.Process(on.process.pid).children(recursive=True)
        return max(each.memory_info().rss for each in family if WEB in each.cmdline()) / 2**20

    ours, theirs = pair(lambda: timed(lambda: stream(366)), frictionless)
    show("stream a year / frictionless", ours.seconds, theirs.seconds, 1)
    before = web_memory()
    stream(3660)
    show("stream: memory after ten years / after one", web_memory(), before, 1.2, "MB")
    ours, theirs = pair(lambda: review(366), frictionless)
    show("review a year, whole process / frictionless", ours.seconds, theirs.seconds, 1)
    show(
        "review: memory for ten years / for one", review(3660).megabytes, ours.megabytes, 1.2, "MB"
    )


def tenfold():
    def compare(work, large, small):
        show(f"{work}: time", large.seconds, small.seconds, 10)
        show(f"{work}: memory", large.megabytes, small.megabytes, 10, "MB")

    files = [made_up.periods(Path(f"{size}.jsonl"), 500, size) for size in (2700, 270)]
    compare("price 2,700 actions / 270", *(whole_process([*COMMAND, "price", f]) for f in files))
    costs = []
    for count in (20, 2):
        names = [f"MIDP{number}" for number in range(count)]
        with portal(providers=names) as on:
            file = made_up.report(Path("many.csv"), providers=names)
            costs.append(
                [
                    command(on, "import_mid", file),
                    command(on, "review", "--from=2024-01-01", "--to=2024-12-31"),
                ]
            )
    for work, both in zip(("import_mid", "review"), zip(*costs, strict=True), strict=True):
        compare(f"{work} 20 providers / 2", *both)


def rerun():
    days, random, seconds = made_up.YEAR[:30], Random(78), {}
    body = {
        "periods": [{"settlement_period": p} | made_up.actions(random, 270) for p in range(1, 49)]
    }
    with portal("year.csv") as on:
        on.start()
        for day in days:
            on.api("saa").put(f"balancing/{day}/", json=body).raise_for_status()
        for workers in (1, 2):
            on.stop()
            on.env["MIDP_WORKER_PROCESSES"] = str(workers)
            on.start()
            command(on, "rerun", f"--from={days[0]}", f"--to={days[1]}", "--type=R1")  # Warms up.
            seconds[workers] = command(
                on, "rerun", f"--from={days[0]}", f"--to={days[-1]}", "--type=R1"
            ).seconds
    show("rerun 30 days: two workers / one", seconds[2], seconds[1], 1)


def trades():
    file = made_up.trades(Path("trades.csv"), 1_000_000)
    with portal() as on:
        cost = whole_process(
            [*COMMAND, "trades", file, "--provider=APXMIDP"], env=on.env, stderr=subprocess.DEVNULL
        )
    show("a million trades / 30 seconds", cost.seconds, 30, 1)
    show("a million trades: memory / 400 MB", cost.megabytes, 400, 1, "MB")


def receiving():
    for deployment in os.environ.get("DEPLOYMENTS", ",".join(DEPLOYMENTS)).split(","):
        with portal("year.csv") as on:
            measure(on, deployment)


if __name__ == "__main__":
    every = {
        each.__name__: each
        for each in (validate, price, import_mid, history, tenfold, rerun, trades, receiving)
    }
    if unknown := set(sys.argv[1:]) - every.keys():
        sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {', '.join(every)}.")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        made_up.report(Path("year.csv"))
        for name in sys.argv[1:] or every:
            every[name]()
