import hashlib
from datetime import date
from decimal import Decimal

import pytest

from midp.access.models import Provider
from midp.common.findings import Refused
from midp.common.models import Immutable
from midp.statements.governing import Terms
from midp.statements.models import Contract
from midp.submissions.effective import effective_between
from midp.submissions.models import DayReport, ReportedValue, StoredFile, Submission
from tests.factories import DAY, ON_TIME, clock_at, codes, report, submit

pytestmark = pytest.mark.usefixtures("starter")


def effective(period, day=DAY, at=ON_TIME):
    periods = list(effective_between(day, day, terms=Terms.load(), now=clock_at(at)()))
    return periods[period - 1].providers[0].effective


def refusal(*args, **kwargs):
    before = Submission.objects.count(), StoredFile.objects.count()
    with pytest.raises(Refused) as raised:
        submit(*args, **kwargs)
    assert (Submission.objects.count(), StoredFile.objects.count()) == before
    return [finding for finding in raised.value.findings if finding.is_error]


def test_a_report_is_kept_with_its_bytes_and_hash():
    content = report()
    submission = submit(content).submission
    assert bytes(submission.file.content) == content
    assert submission.file_id == hashlib.sha256(content).hexdigest()
    assert (submission.received_at, submission.late) == (clock_at(ON_TIME)(), False)
    assert effective(1) == (50, 500, "submitted")


def test_a_thin_volume_is_kept_as_submitted_and_zeroed_in_effect():
    outcome = submit(report(values={1: ("55.10", "24.999"), 2: ("55.10", "25")}))
    assert [(f.code, f.settlement_period) for f in outcome.findings] == [("below_threshold", 1)]
    assert ReportedValue.objects.get(settlement_period=1).volume == Decimal("24.999")
    assert effective(1) == (0, 0, "below_threshold")
    assert effective(2) == (Decimal("55.10"), 25, "submitted")


@pytest.mark.parametrize(
    ("at", "late"), [("2024-04-02T22:59:59.999999Z", False), ("2024-04-02T23:00Z", True)]
)
def test_the_report_for_maundy_thursday_is_late_once_tuesday_ends(at, late):
    day = date(2024, 3, 28)
    assert effective(1, day, at).status == ("deemed_zero" if late else "awaited")
    assert submit(report(day), at).submission.late is late
    assert effective(1, day, at).status == "submitted"


def test_one_bad_day_refuses_the_whole_file():
    second = report(date(2024, 5, 6), {9: ("n/a", "500")}).split(b"\n", 1)[1]
    (error,) = refusal(report() + second)
    assert (error.line, error.given) == (58, "n/a")


def test_faults_of_every_kind_are_reported_together():
    Contract.objects.update(first_date=date(2025, 1, 1))
    found = refusal(report(values={3: ("50", "-1")}, periods=range(1, 40)))
    assert {"no_contract", "missing_periods"} < set(codes(found))
    assert len(found) == 3


def test_a_sender_that_is_not_nominated_is_refused():
    Provider.objects.create(id="OTHER", name="Other")
    assert "not_nominated" in codes(refusal(report(provider="OTHER"), provider="OTHER"))


def test_another_providers_rows_are_left_out():
    outcome = submit(report() + report(provider="N2EXMIDP").split(b"\n", 1)[1])
    assert len(outcome.findings) == 1
    assert list(DayReport.objects.values_list("provider", flat=True)) == ["APXMIDP"]


def test_a_file_with_only_another_providers_rows_is_refused():
    assert len(refusal(report(provider="N2EXMIDP"))) == 1


def test_a_period_is_open_from_its_gate_closure():
    (error,) = refusal(report(), "2024-05-07T21:29:59Z")
    assert (error.code, error.settlement_period) == ("before_gate_closure", 48)
    assert submit(report(), "2024-05-07T21:30Z").created


def test_gaps_in_a_first_report_need_confirming():
    assert codes(refusal(report(periods=range(1, 48)))) == ["missing_periods"]


def test_a_confirmed_gap_is_awaited_and_can_be_filled_with_no_reason():
    submit(report(periods=range(1, 48)), allow_gaps=True)
    assert effective(48).status == "awaited"
    assert submit(report(periods=[48]), "2024-05-10T09:00Z").submission.late
    assert effective(48).status == "submitted"


def test_a_correction_needs_a_reason_and_is_not_late():
    submit(report())
    correction = report(values={5: ("61", "400")}, periods=[5])
    assert codes(refusal(correction, reason="  ")) == ["reason_required"]
    outcome = submit(correction, "2024-06-01T09:00Z", reason="Trade reversed")
    assert (outcome.submission.days.get().version, outcome.submission.late) == (2, False)
    assert (effective(5).price, effective(6).price) == (61, 50)


def test_sending_what_stands_creates_nothing_however_it_is_spelt():
    first = submit(report()).submission
    again = submit(report().replace(b"50.00", b"50"), "2024-06-01T09:00Z")
    assert (again.submission, again.created, Submission.objects.count()) == (first, False, 1)


def test_going_back_to_an_earlier_value_is_a_new_version():
    submit(report())
    submit(report(values={5: ("61", "400")}), reason="Wrong")
    assert submit(report(), reason="Right after all").submission.days.get().version == 3
    assert effective(5).price == 50


def test_a_dry_run_stores_nothing():
    outcome = submit(report(values={1: ("5", "5")}), dry_run=True)
    assert codes(outcome.findings) == ["below_threshold"]
    assert not StoredFile.objects.exists()


@pytest.mark.parametrize("model", [StoredFile, Submission, DayReport, ReportedValue])
def test_nothing_received_can_be_changed_or_deleted(model):
    submit(report())
    record = model.objects.first()
    for attempt in (record.save, record.delete, model.objects.all().delete, model.objects.update):
        with pytest.raises(Immutable):
            attempt()
