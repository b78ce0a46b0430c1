from datetime import date
from io import BytesIO
from zipfile import ZipFile

import pytest

from midp.common.findings import Conflict, Refused
from midp.notices.models import Notice
from midp.statements.documents import Attachment
from midp.statements.governing import COMMENCEMENT_DATE, Terms
from midp.statements.lifecycle import consultation
from midp.statements.lifecycle.approval import Backdated, record_approval
from midp.statements.lifecycle.comparison import compare
from midp.statements.lifecycle.determination import record_determination, send_back
from midp.statements.lifecycle.drafting import start_draft
from midp.statements.text import content_lines
from tests.factories import DAY, clock_at, codes, finished_run, load, report, submit
from tests.midp.statements.factories import AT, approve, approved, consulted, determined, drafted

TODAY, JUNE = date(2024, 5, 8), date(2024, 6, 1)


@pytest.fixture
def act(colleague):
    return {"by": colleague, "clock": clock_at(AT)}


def refusal(call, *args, **kwargs):
    with pytest.raises(Refused) as caught:
        call(*args, **kwargs)
    return codes(caught.value.findings)


def test_a_draft_copies_the_version_in_force(act):
    current = approved(date(2024, 1, 1), {"APXMIDP": "30"})
    approved(JUNE)
    draft = start_draft(title=current.title, **act)
    assert content_lines(draft) == content_lines(current)


def test_a_comparison_shows_only_the_lines_that_changed(act):
    current = approved(date(2024, 1, 1), {"APXMIDP": "30"})
    draft = start_draft(title=current.title, **act)
    draft.thresholds.update(volume=40)
    assert [row for row in compare(current, draft) if row.change] == [
        ("APXMIDP: 30 MWh; Every day; all periods", "APXMIDP: 40 MWh; Every day; all periods")
    ]


STEPS = {
    "consult": (consultation.open_consultation, {"closing_date": TODAY}),
    "represent": (
        consultation.record_representation,
        {"respondent": "Made up", "received_date": TODAY, "text": "No"},
    ),
    "determine": (
        record_determination,
        {"reference": "P", "determination_date": TODAY, "effective_date": JUNE},
    ),
    "send back": (send_back, {"reason": "Refused"}),
    "approve": (record_approval, {"reference": "A", "effective_date": JUNE}),
}


@pytest.mark.parametrize(
    ("reach", "allowed"),
    [
        (lambda s: s, {"consult"}),
        (consulted, {"consult", "represent", "determine"}),
        (lambda s: determined(s, JUNE), {"send back", "approve"}),
        (lambda s: approve(s, JUNE), set()),
    ],
)
def test_the_steps_go_in_order_only(starter, act, reach, allowed):
    for name, (step, details) in STEPS.items():
        statement = reach(drafted())
        if name in allowed:
            step(statement, **details, **act)
        else:
            assert refusal(step, statement, **details, **act) == ["step_out_of_order"]


def test_the_panel_cannot_determine_before_the_consultation_closes(starter, act):
    statement = consultation.open_consultation(drafted(), closing_date=JUNE, **act)
    step, details = STEPS["determine"]
    assert refusal(step, statement, **details, **act) == ["consultation_open"]


def test_a_version_sent_back_can_be_edited_and_needs_a_new_determination(starter, act):
    statement = send_back(determined(drafted(), JUNE), reason="Too low", **act)
    statement.thresholds.update(volume=50)
    assert (statement.status, statement.effective_date) == ("consultation", None)
    assert statement.steps.last().description == "Sent back: Too low"


def test_gaps_and_overlaps_are_named_together(starter):
    statement = drafted()
    statement.thresholds.update(last_period=46)
    statement.thresholds.create(provider_id="APXMIDP", volume=0, first_period=5, last_period=5)
    with pytest.raises(Refused) as caught:
        approve(statement, date(2024, 1, 1))
    uncovered, ambiguous = caught.value.findings
    assert "no threshold for periods 47 and 48, first on Monday 2024-01-01" in uncovered.message
    assert "overlapping thresholds for period 5" in ambiguous.message


def test_every_fault_of_content_is_reported_at_once():
    statement = drafted()
    statement.nominations.all().delete()
    statement.methodology, statement.timeband_ends = " ", "74"
    statement.save()
    assert refusal(consulted, statement) == [
        "no_provider_nominated",
        "threshold_without_nomination",
        "methodology_missing",
        "window_too_long",
    ]


def test_the_first_version_cannot_start_after_the_commencement_date():
    assert refusal(approve, drafted(), date(2003, 3, 12)) == ["days_ungoverned"]


def test_no_version_can_start_before_the_commencement_date():
    assert refusal(approve, drafted(), date(2003, 3, 10)) == ["effective_date_out_of_range"]


def test_the_first_version_governs_from_the_commencement_date():
    assert approve(drafted(), COMMENCEMENT_DATE) == Terms.load().statement_on(date(2003, 3, 11))


def test_approval_needs_a_colleague_a_reference_and_the_panels_date(starter):
    statement = determined(drafted(), JUNE)
    details = {"reference": " ", "effective_date": TODAY, "by": statement.drafted_by}
    assert refusal(record_approval, statement, **details, clock=clock_at(AT)) == [
        "approver_is_drafter",
        "detail_missing",
        "effective_date_not_determined",
    ]


def test_approval_sends_a_copy_to_parties_agents_and_old_and_new_providers():
    approved(JUNE, {"NEWMIDP": "12.5"})
    for kind in ("statement_consultation", "statement_effective"):
        notices = Notice.objects.filter(kind=kind)
        recipients = {notice.recipient_id for notice in notices}
        assert recipients == {None, "bscco", "saa", "bmra", "APXMIDP", "N2EXMIDP", "NEWMIDP"}
        assert all("NEWMIDP: 12.5 MWh" in notice.message for notice in notices)
    assert "Settlement Days from 2024-06-01" in notices[0].message


def test_a_version_becomes_backdated_at_local_midnight(starter, colleague):
    details = {"reference": "A", "effective_date": JUNE, "by": colleague}
    statement = determined(drafted(), JUNE)
    with pytest.raises(Backdated):
        record_approval(statement, **details, clock=clock_at("2024-05-31T23:00Z"))
    assert record_approval(statement, **details, clock=clock_at("2024-05-31T22:59:59Z")).is_approved


def test_backdating_names_the_days_and_yesterdays_confirmation_will_not_do(act):
    may = approved(date(2024, 5, 1), {"APXMIDP": "30"})
    statement = determined(drafted({"APXMIDP": "25"}), date(2024, 4, 29))
    details = {"reference": "A", "effective_date": date(2024, 4, 29), **act}
    with pytest.raises(Backdated) as caught:
        record_approval(statement, confirmed_date=date(2024, 5, 7), **details)
    april, after = caught.value.alterations
    assert (april.last_date, april.changes) == (
        date(2024, 4, 30),
        ["N2EXMIDP is no longer nominated."],
    )
    assert after[:3] == (date(2024, 5, 1), TODAY, may)
    assert "APXMIDP change on 8 of these days" in after.changes[0]
    assert record_approval(statement, confirmed_date=TODAY, **details).is_approved


def represented(statement, name, act):
    attachment = Attachment(f"../{name}.pdf", name.encode())
    return consultation.record_representation(
        statement, respondent=name, received_date=TODAY, attachment=attachment, **act
    )


def test_a_representation_is_withdrawn_only_once(act):
    representation = represented(consulted(drafted()), "Gone", act)
    consultation.withdraw_representation(representation, withdrawal_date=TODAY, **act)
    with pytest.raises(Conflict, match="already been withdrawn"):
        consultation.withdraw_representation(representation, withdrawal_date=TODAY, **act)


def test_the_authority_gets_only_representations_that_were_not_withdrawn(act):
    statement = consulted(drafted())
    represented(statement, "Kept", act)
    gone = represented(statement, "Gone", act)
    consultation.withdraw_representation(gone, withdrawal_date=TODAY, **act)
    archive = ZipFile(BytesIO(consultation.representations_for_authority(statement)))
    assert archive.namelist() == ["1-..Kept.pdf", "representations.txt"]
    assert archive.read("1-..Kept.pdf") == b"Kept"
    assert b"Gone" not in archive.read("representations.txt")


def test_backdating_leaves_a_finished_run_on_its_own_version(starter):
    submit(report())
    load()
    before = finished_run()
    revised = approved(DAY, {"APXMIDP": "600"}, at="2024-06-03T09:00Z")
    after = finished_run(run_type="R1", at="2024-07-01T09:00Z")
    before.refresh_from_db()
    assert (before.statement.version, after.statement) == (1, revised)
