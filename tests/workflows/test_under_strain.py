"""Arrival against cut-offs, long jobs, hostile sizes, and accounts that come and go."""

import resource
from datetime import datetime, timedelta
from unittest import mock

import pytest
from django.test import Client, RequestFactory
from django.utils import timezone

from midp.access import invitations, two_step
from midp.access.models import Invitation, Role, User
from midp.access.rate_limits import client_address
from midp.access.tokens import issue_token, service_user
from midp.audit.models import Entry
from midp.common.findings import Refused
from midp.oversight.long_jobs import LEASE, long_job
from midp.oversight.models import Verification
from midp.oversight.tasks import sweep_oversight
from midp.reading.formats import workbook_process
from midp.statements.lifecycle.workflow import describe_who_invited
from midp.submissions.intake import arrival_order
from midp.submissions.layouts import read_report
from midp.submissions.obligations.watch import watch_from
from settlement import calendar
from tests.factories import (
    DAY,
    api,
    clock_at,
    codes,
    finished_run,
    load,
    report,
    signed_in,
    submit,
    user,
)
from tests.midp.statements.factories import drafted
from tests.midp.submissions.intake.test_idd import answer, file
from tests.midp.submissions.told import swept
from tests.workflows.acts import may

DEADLINE = datetime.fromisoformat("2024-05-08T23:00Z")
SECOND = timedelta(seconds=1)


def test_a_report_that_arrived_in_time_is_on_time_whatever_got_to_the_ledger_first():
    watch_from(DAY, today=DAY)
    load()
    swept(DEADLINE + SECOND)
    run = finished_run(at=DEADLINE + 2 * SECOND)
    receipt = submit(report(), DEADLINE + 3 * SECOND, arrived_at=DEADLINE - SECOND).submission
    assert (receipt.late, receipt.received_at > run.cut_off_at) == (False, True)
    misses = api("midp").get("/api/v1/misses/?feed=daily").json()["results"]
    assert {miss["excused_by"] for miss in misses} == {"in_time"}


def test_a_long_report_is_weighed_again_if_its_days_changed_meanwhile(monkeypatch):
    days = calendar.days(may(1) - timedelta(days=30), may(7))
    content = b"".join(report(day) for day in days)
    check = arrival_order.LedgerPosition.is_overtaken

    def overtaken(*args):
        monkeypatch.undo()
        submit(report(values={1: ("60", "500")}), arrived_at=DEADLINE - timedelta(hours=21))
        return check(*args)

    monkeypatch.setattr(arrival_order.LedgerPosition, "is_overtaken", overtaken)
    with pytest.raises(Refused, match="reason_required"):
        submit(content, arrived_at=DEADLINE - timedelta(hours=20))


def test_a_second_long_job_stands_aside_until_the_first_ends_or_dies():
    api("bscco").post("/api/v1/oversight/verifications/")
    with long_job(timezone.now):
        sweep_oversight()
        assert Verification.objects.get().finished_at is None
        with long_job(lambda: timezone.now() + LEASE) as taken_over:
            assert taken_over
    with mock.patch("django.utils.timezone.now", clock_at(timezone.now() + 2 * LEASE)):
        sweep_oversight()
    assert Verification.objects.get().finished_at


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("oversight/queries/", '{"run": 1e999999, "kind": "x"}'),
        ("oversight/corrective-actions/", '{"owner": "\\u0000"}'),
        ("excusals/", '{"provider": "\\u0000"}'),
        ("oversight/queries/", '{"kind": "\\ud800"}'),
        ("excusals/", '{"feed": ["\\ud800"], "\\ud800": 1}'),
        ("price/", '{"settlement_date": "\\ud800", "dmat": 1e999999}'),
    ],
)
def test_odd_json_is_a_clear_400(path, body):
    answered = api("bscco").post(f"/api/v1/{path}", body, content_type="application/json")
    assert (answered.status_code, bool(answered.json()["findings"])) == (400, True)


def test_a_vast_number_is_never_made_whole():
    body = '{"run": 1e999999}'
    answered = api("bscco").post(
        "/api/v1/oversight/queries/", body, content_type="application/json"
    )
    assert "run: Incorrect type" in answered.text


def test_an_oversized_paste_gets_our_own_page(settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    answered = signed_in("midp").post("/submissions/new/", {"pasted": "x" * 2000})
    assert (answered.status_code, "too much to send at once" in answered.text) == (400, True)


@pytest.mark.parametrize(
    ("providers", "code"), [(101, "too_many_providers"), (100, "too_many_days")]
)
def test_a_row_for_each_of_countless_providers_and_days_is_refused(providers, code):
    days = calendar.days(may(1), may(1) + timedelta(days=250))
    rows = "".join(f"{day},1,P{n},1,1\n" for n in range(providers) for day in days)
    assert codes(read_report(f"Date,Period,Provider,Price,Volume\n{rows}".encode()).findings) == [
        code
    ]


def test_a_workbook_is_read_where_memory_cannot_be_capped(capsys):
    from tests.midp.submissions.layouts.spellings import ROW, xlsx

    with (
        mock.patch.object(resource, "setrlimit", side_effect=ValueError),
        mock.patch("sys.argv", ["", *["99999999"] * 4]),
        mock.patch("sys.stdin", mock.Mock(**{"buffer.read.return_value": xlsx([ROW])})),
    ):
        workbook_process.main()
    assert "APXMIDP" in capsys.readouterr().out


@pytest.mark.parametrize("given", ["203.0.113.9:5678", "[2001:db8::9]:443", "2001:db8::9"])
def test_a_forwarded_address_may_have_a_port(given, settings):
    settings.PROXIES = 1
    request = RequestFactory().get("/", headers={"X-Forwarded-For": f"198.51.100.1, {given}"})
    assert client_address(request) in ("203.0.113.9", "2001:db8::9")


def test_a_revived_account_gets_back_no_token_and_no_session():
    program, browser, staff = service_user(Role.SAA), Client(), signed_in("bscco")
    token = {"Authorization": f"Token {issue_token(program, 'x', clock=timezone.now)}"}
    browser.force_login(program)
    for change in ({}, {"is_active": "on"}):
        assert staff.post(f"/admin/access/user/{program.pk}/change/", change).status_code == 302
        assert User.objects.get(pk=program.pk).is_active == bool(change)
    assert Client().get("/api/v1/runs/", headers=token).status_code == 401
    assert browser.get("/runs/").status_code == 302


def test_staff_cannot_reset_their_own_authenticator_in_admin():
    staff = signed_in("bscco")
    own = User.objects.get(pk=staff.session["_auth_user_id"])
    session = staff.session
    session["two_step_device"] = own.totpdevice_set.create(name="App").pk
    session.save()
    chosen = {"action": "reset_two_step", "_selected_action": own.pk}
    assert "needs a code" in staff.post("/admin/access/user/", chosen, follow=True).text
    assert two_step.device_id(own)


def test_an_approver_whom_the_drafter_invited_is_named_so():
    statement, approver = drafted({"APXMIDP": "25"}), user("bscco")
    invitations.invite(
        "new@example.test", approver.organisation, by=statement.drafted_by, clock=timezone.now
    )
    invitation = Invitation.objects.get()
    invitation.accepted_as = approver
    invitation.save()
    assert (
        f"by {statement.drafted_by}, and has joined as {approver}"
        in Entry.objects.first().description
    )
    assert describe_who_invited(statement, approver).endswith(
        f"{statement.drafted_by} (the drafter)."
    )


def test_idd_sequence_numbers_roll_over():
    files = [file(999_999_999), file(10**9, day="20240506"), file(0, day="20240506")]
    assert [answer(each) for each in files] == [100, 3, 100]
