import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from midp.notices.models import Delivery, DeliveryStatus
from midp.notices.outbox import send_mail_to
from midp.runs.models import Run, RunStatus
from midp.runs.settling.start import start_run
from midp.submissions.tasks import sweep_deadlines
from tests.conftest import unavailable
from tests.factories import DAY, api
from tests.portal.every_route import made_up_records

FILE = Path(__file__).resolve().parents[2] / "deploy" / "alerts.yml"
(GROUP,) = yaml.safe_load(FILE.read_text())["groups"]
RULES = {rule["alert"]: rule for rule in GROUP["rules"]}

UP, PROBER, READY = 'up{job="midp"}', 'up{job="midp-readyz"}', 'probe_success{job="midp-readyz"}'
SWEEP, ENTRIES = "midp_last_sweep_age_seconds", "midp_audit_entries_total"
FAILED = 'midp_runs{status="failed"}'
EXHAUSTED, PENDING = (f'midp_deliveries{{status="{each}"}}' for each in ("exhausted", "pending"))
# A sample a minute, in promtool's notation: 1x120 is 1 for two hours, and _x90 is 90 minutes' gap.
HEALTHY = {UP: "1x120", PROBER: "1x120", READY: "1x120", SWEEP: "20x120", ENTRIES: "5+1x120"}
# Each is how the series differ from a healthy portal's, and what then fires after two hours.
CASES = {
    "healthy": ({}, []),
    "the scrape fails": ({UP: "1x110 0x9"}, ["MidpScrapeFailing"]),
    "nothing scrapes": ({UP: "_x121"}, ["MidpScrapeFailing"]),
    "a restart": ({UP: "1x119 0", READY: "1x119 0"}, []),
    "readyz fails": ({READY: "1x110 0x9"}, ["MidpNotReady"]),
    "the prober is down": ({PROBER: "0x120"}, ["MidpNotProbed"]),
    "nothing probes": ({PROBER: "_x121", READY: "_x121"}, ["MidpNotProbed"]),
    "sweeps stop": ({SWEEP: "20x110 80+60x9"}, ["MidpDeadlinesNotSwept"]),
    "sweeps never began": ({SWEEP: "_x121"}, ["MidpDeadlinesNotSwept"]),
    "a short run": ({"midp_oldest_unfinished_run_age_seconds": "_x115 0+60x5"}, []),
    "a stuck run": ({"midp_oldest_unfinished_run_age_seconds": "0+60x120"}, ["MidpRunUnfinished"]),
    "the first failed run": ({FAILED: "_x110 1x10"}, ["MidpRunFailed"]),
    "another failed run": ({FAILED: "1x110 2x9"}, ["MidpRunFailed"]),
    "old failures": ({FAILED: "3x120", EXHAUSTED: "3x120"}, []),
    "old failures, newly scraped": ({FAILED: "_x110 3x10", ENTRIES: "_x110 5x10"}, []),
    "the first delivery given up": ({EXHAUSTED: "_x110 1x10"}, ["MidpDeliveryGivenUp"]),
    "another delivery given up": ({EXHAUSTED: "1x110 2x9"}, ["MidpDeliveryGivenUp"]),
    "a short backlog": ({PENDING: "_x110 4x10"}, []),
    "a long backlog": ({PENDING: "4x120"}, ["MidpDeliveriesWaiting"]),
    "nothing owed": ({"midp_reports_overdue": "0x120", "midp_inability_notices_open": "0x120"}, []),
    "an overdue report": ({"midp_reports_overdue": "0x110 1x9"}, ["MidpReportOverdue"]),
    "an inability notice": ({"midp_inability_notices_open": "0x110 1x9"}, ["MidpProviderUnable"]),
}


def promtool(*args):
    if not shutil.which("promtool"):
        unavailable("promtool is not on PATH.")
    done = subprocess.run(["promtool", *args], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_prometheus_accepts_the_rules():
    promtool("check", "rules", FILE)


def test_every_rule_has_a_case():
    assert {alert for _, firing in CASES.values() for alert in firing} == set(RULES)


@pytest.mark.parametrize(("changed", "firing"), CASES.values(), ids=CASES)
def test_exactly_the_right_alerts_fire(changed, firing, tmp_path):
    series = [{"series": name, "values": values} for name, values in (HEALTHY | changed).items()]
    question = {
        "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
        "eval_time": "2h",
        "exp_samples": [{"labels": f'{{alertname="{alert}"}}', "value": 1} for alert in firing],
    }
    case = {"interval": "1m", "input_series": series, "promql_expr_test": [question]}
    (tmp_path / "case.yml").write_text(yaml.safe_dump({"rule_files": [str(FILE)], "tests": [case]}))
    promtool("test", "rules", tmp_path / "case.yml")


def test_every_series_that_a_rule_names_is_in_a_real_answer(db):
    made_up_records()
    start_run(DAY, "II", started_by=None, clock=timezone.now)
    Run.objects.unfinished().update(status=RunStatus.FAILED)
    start_run(DAY, "SF", started_by=None, clock=timezone.now)
    sweep_deadlines()
    for key in "12":
        send_mail_to("one@example.test", "Hello", "Hello", key=key, now=timezone.now())
    Delivery.objects.filter(key="1").update(status=DeliveryStatus.EXHAUSTED)

    given = set()
    for family in text_string_to_metric_families(api("bscco").get("/metrics").text):
        for sample in family.samples:
            given.add(sample.name)
            given.update(f'{sample.name}{{{k}="{v}"}}' for k, v in sample.labels.items())
    expressions = " ".join(rule["expr"] for rule in RULES.values())
    named = set(re.findall(r"midp_\w+(?:\{.*?\})?", expressions))
    assert FAILED in named
    assert named - given == set()
