"""Why a run failed or is void reaches only the roles that may read runs, by any route."""

from datetime import time

import pytest

from midp.access.models import Role
from midp.access.permissions import Right
from midp.common.findings import Refused
from midp.notices.models import Notice
from midp.runs.models import RunSchedule
from midp.runs.settling import execute
from midp.runs.settling.voiding import void_run
from midp.runs.timetable.schedule import start_due_runs
from tests.factories import DAY, api, clock_at, finished_run, load, signed_in, user
from tests.portal.every_route import ANYONE, ROUTES, made_up_records

LATER = clock_at("2024-05-30T10:00Z")
DUE_DATE = "2024-05-30"  # Of the day's SF run.
PRIVATE = {
    "void": "Made-up grounds",
    "failed": "Made-up fault",
    "blocked": "made void, and nothing",
}


def make_void():
    void_run(finished_run(), PRIVATE["void"], by=user("bscco"), clock=LATER)


def make_failed():
    def refuse(run):
        raise Refused.because("not_in_rules", PRIVATE["failed"])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(execute, "replay", refuse)
        finished_run()


def make_blocked():
    make_void()
    RunSchedule.objects.create(run_type="SF", from_date=DUE_DATE, start_time=time(9))
    start_due_runs(clock=LATER)


@pytest.mark.parametrize(
    ("state", "make"), [("void", make_void), ("failed", make_failed), ("blocked", make_blocked)]
)
def test_the_timetable_gives_all_the_state_and_only_readers_of_runs_the_reason(
    starter, state, make
):
    load()
    make()
    for role in Right.READ_TIMETABLE:
        may_read = role in Right.READ_RUNS
        for date, part in ((DAY, "settlement_day"), (DUE_DATE, "due")):
            entries = api(role).get(f"/api/v1/timetable/{date}/").json()[part]
            (entry,) = [each for each in entries if each["run_type"] == "SF"]
            assert entry["state"] == state
            assert PRIVATE[state] in entry["reason"] if may_read else entry["reason"] == ""
            page = signed_in(role).get(f"/timetable/?date={date}").text
            assert f'<span class="tag error">{state.capitalize()}</span>' in page
            assert (PRIVATE[state] in page) == may_read


@pytest.mark.parametrize("role", [role for role in Role if role not in Right.READ_RUNS])
def test_no_route_or_notice_tells_other_roles_why(db, role):
    records = made_up_records()
    make_failed()
    make_blocked()
    # The trail is listed by the day of recording.
    paths = [f"/api/v1/oversight/audit/?from={DAY}&to={DUE_DATE}", f"/timetable/?date={DAY}"]
    for line, roles in ROUTES.items():
        if line.startswith("/") and line != "/readyz" and (roles is ANYONE or role in roles):
            paths.append(line.format(**records))
    program, browser = api(role), signed_in(role)
    seen = {path: (program if "/api/" in path else browser).get(path).getvalue() for path in paths}
    notices = Notice.objects.exclude(recipient__in=list(Right.READ_RUNS))
    seen["notices"] = " ".join(notice.message for notice in notices).encode()
    for words in PRIVATE.values():
        assert Notice.objects.filter(message__contains=words).exists()
        assert [place for place, content in seen.items() if words.encode() in content] == []
