"""A long report is written ahead of its receipt, and is still stored whole or not at all."""

from contextlib import contextmanager
from datetime import datetime, timedelta

import pytest
from django.db import OperationalError

from midp.common.findings import Refused
from midp.oversight.verification.verify import problems
from midp.submissions.intake import drafts
from midp.submissions.intake import submit as submitting
from midp.submissions.intake.changes import changes_from
from midp.submissions.layouts import idd, read_report
from midp.submissions.models import DayReport, Feed, ReportedValue, StoredFile, Submission, Zeroing
from settlement import calendar
from tests.factories import DAY, ON_TIME, api, finished_run, load, report, submit
from tests.midp.submissions.intake.test_idd import HEADER, answer
from tests.midp.submissions.told import swept
from tests.workflows.acts import imported, published

pytestmark = pytest.mark.usefixtures("starter")

DAYS = calendar.days(DAY - timedelta(days=34), DAY)
NOW = datetime.fromisoformat(ON_TIME)
LONG = b"".join(report(day, {2: ("50", "10")}) for day in DAYS)


@pytest.fixture
def meanwhile(monkeypatch):
    """A list of things to do once a report has been drafted, before it takes the ledger."""
    acts = []

    @contextmanager
    def drafted(*args):
        with drafts.drafted(*args) as ids:
            assert DayReport.drafts.count() == len(ids) > 0
            while acts:
                acts.pop(0)()
            yield ids

    monkeypatch.setattr(drafts, "BATCH", 10)
    monkeypatch.setattr(submitting, "drafted", drafted)
    yield acts
    assert acts == []


def first_period():
    day = api("saa").get(f"/api/v1/market-index/{DAY}/").json()
    return day["periods"][0]["providers"][0]["price"]


def test_no_reader_and_no_run_sees_a_draft(meanwhile):
    def look():
        load(), finished_run(), swept(NOW)
        assert (first_period(), published(), Zeroing.objects.count()) == ("0.00", ("SF", "80"), 0)
        assert api("saa").get(f"/api/v1/days/APXMIDP/{DAY}/").json()["versions"] == []
        assert list(problems()) == []

    meanwhile.append(look)
    submit(LONG, arrived_at=NOW)
    assert (first_period(), DayReport.drafts.count(), list(problems())) == ("50.00", 0, [])


def test_its_thin_values_are_recorded_though_the_sweep_has_passed_their_ids(meanwhile):
    meanwhile += [
        lambda: submit(report(provider="N2EXMIDP"), provider="N2EXMIDP"),
        lambda: swept(NOW),
    ]
    submit(LONG, arrived_at=NOW), swept(NOW)
    assert Zeroing.objects.count() == len(DAYS)


def test_it_follows_a_version_that_was_stored_while_it_was_drafted(meanwhile):
    meanwhile.append(lambda: imported(report(values={1: ("20", "500")})))
    submit(LONG, arrived_at=NOW)
    listed = api("saa").get(f"/api/v1/days/?from={DAY}&to={DAY}&provider=APXMIDP").json()
    assert (first_period(), listed["results"][0]["version"]) == ("50.00", 2)


def test_a_refusal_at_the_ledger_leaves_nothing(meanwhile):
    earlier = NOW - timedelta(seconds=1)
    meanwhile.append(lambda: submit(report(values={1: ("20", "500")}), arrived_at=earlier))
    with pytest.raises(Refused, match="reason_required"):
        submit(LONG, arrived_at=NOW)
    assert (DayReport.drafts.count(), ReportedValue.objects.count()) == (0, 48)
    assert StoredFile.objects.count() == 1


def test_a_day_that_proves_a_repeat_at_the_ledger_is_left_out_and_the_file_is_kept(meanwhile):
    earlier = NOW - timedelta(seconds=1)
    meanwhile.append(lambda: submit(report(DAY, {2: ("50", "10")}), arrived_at=earlier))
    receipt = submit(LONG, arrived_at=NOW).submission
    assert (receipt.days.count(), DayReport.drafts.count()) == (len(DAYS) - 1, 0)
    assert (bytes(StoredFile.objects.get(pk=receipt.file_id).content), list(problems())) == (
        LONG,
        [],
    )


def test_a_report_that_has_lost_a_draft_is_not_stored_in_part(meanwhile):
    meanwhile.append(lambda: drafts._remove(DayReport.drafts.filter(settlement_date=DAY)))
    with pytest.raises(OperationalError):
        submit(LONG, arrived_at=NOW)
    assert (Submission.objects.count(), ReportedValue.objects.count()) == (0, 0)


def test_the_drafts_of_a_killed_process_are_removed_by_a_later_report():
    changes = changes_from(read_report(report()).rows, "APXMIDP", Feed.DAILY)
    drafts._write("APXMIDP", Feed.DAILY, changes, NOW - timedelta(days=2))
    submit(LONG)
    assert (DayReport.drafts.count(), ReportedValue.objects.count()) == (0, 48 * len(DAYS))


def test_a_long_idd_file_is_drafted_too(meanwhile):
    body = []
    for day in DAYS:
        body.append(("MID", "APXMIDP", f"{day:%Y%m%d}"))
        body += [("MIP", period, "50.00", "500", "50.00", "500") for period in range(1, 49)]
    meanwhile.append(lambda: None)
    assert answer(idd.write(HEADER, body), arrived_at=NOW) == 100
    assert (first_period(), DayReport.drafts.count()) == ("50.00", 0)
