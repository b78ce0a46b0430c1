"""Who belongs where, from the roles that the Code and the interface give."""

from datetime import datetime
from uuid import uuid4

from midp.statements.starter import install_starter
from midp.submissions.models import Channel, Feed
from midp.submissions.obligations.inability import give_notice
from tests import factories
from tests.midp.submissions.intake.test_idd import file as idd_file

ROLES = ("midp", "bscco", "saa", "bmra", "transmission", "auditor")
ANYONE = object()
MIDP = ("midp",)
RECEIPTS = ("midp", "bscco", "saa", "auditor")
RUNS = ("bscco", "saa", "auditor")
CENTRAL = ROLES[1:]
OVERSEERS = ("bscco", "auditor")


def made_up_records():
    install_starter(factories.clock_at("2003-03-01T09:00Z"))
    outcome = factories.submit(idd_file())
    factories.load()
    notice = give_notice(
        cause="Made up",
        expected_at=datetime.fromisoformat("2024-05-10T09:00Z"),
        settlement_date=factories.DAY,
        feeds=[Feed.PERIOD],
        sent_by=outcome.submission.sent_by,
        channel=Channel.API,
        clock=factories.clock_at(factories.ON_TIME),
    )
    return {
        "day": factories.DAY,
        "receipt": outcome.submission.pk,
        "exchange": outcome.exchange.pk,
        "inability": notice.pk,
        "run": factories.finished_run(run_type="AH").pk,
        "uuid": uuid4(),
    }


def both(*paths):
    return [f"{prefix}/{path}" for path in paths for prefix in ("", "/api/v1")]


# A provider's own records.
OWN = [
    *both("submissions/{receipt}/", "submissions/{receipt}/file/"),
    *both("submissions/{receipt}/findings/", "days/APXMIDP/{day}/"),
    *both("idd-exchanges/{exchange}/", "idd-exchanges/{exchange}/response/"),
    *both("inability-notices/{inability}/"),
]
DATASETS = ("market-index", "period-feed", "system-prices", "indicative-prices")
JOBS = ("performance", "reconciliation", "review", "audit", "evidence", "queries")
REGISTERS = ("corrective-actions", "authority-requests", "queries")
INSIGHTS = (
    *("datasets/MID", "datasets/MID/stream", "balancing/pricing/market-index"),
    *("balancing/settlement/system-prices/{day}", "balancing/settlement/system-prices/{day}/1"),
)

_BY_ROLES = {
    ANYONE: [
        *("/", "/healthz", "/readyz", "/sign-in/", "/sign-out/", "/blank-report/", "/check/"),
        *("/bmrs/api/v1/unknown", "/reset/", "/reset/sent/", "/reset/MQ/stale/", "/join/unknown/"),
        *(f"/bmrs/api/v1/{path}?from={{day}}&to={{day}}" for path in INSIGHTS),
        *both("statements/", "statements/1/"),
        *(f"/data/{name}/" for name in (*DATASETS, "market-index/year")),
        *(f"/api/v1/published/{name}/{ending}" for name in DATASETS for ending in ("", "csv/")),
        *("/api/v1/schema/", "/api/v1/docs/", "POST /api/v1/check/"),
        *("/api/v1/market-index/", "/api/v1/market-index/{day}/", "/api/v1/calendar/{day}/"),
        *("/api/v1/indicative-prices/{day}/", "/api/v1/blank-report/{day}/"),
    ],
    ROLES: [
        *both("notices/", "oversight/corrective-actions/"),
        "/api/v1/oversight/corrective-actions/1/",
        *("/account/", "/account/password/", "/account/two-step/", "/account/two-step/off/"),
        *("/account/recovery-codes/", "/account/tokens/new/", "/account/tokens/1/revoke/"),
        *("/api/v1/tokens/", "DELETE /api/v1/tokens/9999/", "POST /api/v1/price/"),
        *("/rules/", "POST /api/v1/price/compare/"),
    ],
    (): ["/sign-in/code/"],  # Only between a right password and its code.
    ("bscco",): [
        *("/invite/", "/metrics", "/runs/{run}/void/", "POST /api/v1/runs/{run}/void/"),
        *("/excusals/new/", "/excusals/1/withdraw/"),
        *("POST /api/v1/excusals/", "POST /api/v1/excusals/1/withdraw/"),
        *(f"/oversight/{name}/{end}" for name in REGISTERS for end in ("new/", "1/close/")),
        *(f"POST /api/v1/oversight/{name}/{end}" for name in REGISTERS for end in ("", "1/close/")),
    ],
    MIDP: [
        "/inability-notices/{inability}/withdraw/",
        "POST /api/v1/inability-notices/{inability}/withdraw/",
        "/days/{day}/correct/",
        *("/days/", "/days/{day}/", "/period-data/new/", "/inability-notices/new/"),
        *both("remembered-choices/"),
        *("/remembered-choices/1/remove/", "DELETE /api/v1/remembered-choices/1/"),
        "/submissions/new/{uuid}/reading/",
        *("/submissions/new/", "/submissions/new/{uuid}/", "/submissions/new/{uuid}/findings/"),
        *(f"POST /api/v1/{each}/" for each in ("submissions", "period-data", "inability-notices")),
    ],
    RECEIPTS: [
        *OWN,
        *both("submissions/", "idd-exchanges/", "excusals/"),
        "/api/v1/excusals/1/",
        *("/idd-export/", "/api/v1/idd-export/{day}/APXMIDP/", "/api/v1/days/"),
    ],
    (*RECEIPTS, "bmra"): [
        *both("inability-notices/", "inability-notices/{inability}/"),
        *("/api/v1/misses/", "/api/v1/zeroings/"),
    ],
    RUNS: [
        *both("runs/", "runs/{run}/", "runs/{run}/results/", "runs/{run}/periods/1/"),
        "/runs/{run}/periods/1/rules/",
        *("/runs/compare/?old={run}&new={run}", "/api/v1/runs/{run}/compare/{run}/"),
    ],
    (*RUNS, "transmission"): ["/api/v1/balancing/{day}/"],
    (*RUNS, "bmra"): ["/api/v1/changes/"],
    ("saa",): ["/runs/new/", "POST /api/v1/runs/"],
    ("saa", "bscco"): ["/runs/{run}/decision/", "POST /api/v1/runs/{run}/decision/"],
    ("saa", "transmission"): ["PUT /api/v1/balancing/{day}/"],
    ("bmra", "transmission"): ["PUT /api/v1/indicative-balancing/{day}/"],
    ("saa", "bmra", "transmission"): ["/balancing/"],
    CENTRAL: [
        "/api/v1/indicative-balancing/{day}/",
        *("/timetable/", "/api/v1/timetable/{day}/"),
        *("/balancing/template/{day}/", "/api/v1/balancing-template/{day}/"),
        *("/indicative/{day}/1/", "/api/v1/indicative-prices/{day}/1/"),
    ],
    OVERSEERS: [
        *both("board/", "oversight/verifications/", "oversight/authority-requests/"),
        *("/api/v1/oversight/verifications/1/", "/api/v1/oversight/authority-requests/1/"),
    ],
    (*OVERSEERS, "midp"): [
        *(line for job in JOBS for line in both(f"oversight/{job}/?from={{day}}&to={{day}}")),
        *("/oversight/", "/oversight/trades/", "POST /api/v1/oversight/trades/"),
        "/api/v1/oversight/queries/1/",
        *both("oversight/monthly-reports/"),
    ],
}
ROUTES = {line: roles for roles, lines in _BY_ROLES.items() for line in lines}
