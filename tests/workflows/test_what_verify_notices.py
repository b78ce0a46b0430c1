import pytest
from django.apps import apps
from django.db import connection

from midp.audit import trail
from midp.oversight.performance.monthly import send_performance_reports
from midp.oversight.verification.verify import problems
from midp.runs.models import Etlmo, RuleChoice, RunSchedule, RunTimetable
from midp.runs.settling.execute import execute
from midp.runs.settling.start import start_run
from midp.statements.models import Holiday
from midp.submissions.obligations.watch import watch_from
from tests.factories import DAY, ON_TIME, api, clock_at, finished_run, load, report, submit
from tests.midp.runs.indicative import test_indicative
from tests.midp.runs.timetable.test_timetable import DECISION
from tests.midp.submissions.told import swept
from tests.workflows.acts import may, with_credits

# Each is audited with the record that it belongs to, or by its own hash.
PARTS = """
    statements.nomination statements.product statements.threshold statements.document
    submissions.dayreport submissions.reportedvalue submissions.storedfile submissions.watchmove
    runs.balancingperiod runs.runperiod runs.run_reports runs.run_balancing audit.entry
"""
EXEMPT = {
    "Says who someone is or how they sign in, and what they may do follows from the user": """
        access.organisation access.invitation access.user_groups access.user_user_permissions
    """,
    "Tells people of what is audited elsewhere": """
        notices.notice notices.delivery notices.courier notices.webhook notices.partyaddress
        notices.extraaddress submissions.iddexchange submissions.inabilityclosure audit.change
        access.keptanswer access.ticket oversight.lease audit.announced
        submissions.retractedzeroing
    """,
    "Leads up to or explains an audited record, and enters no calculation": """
        statements.step statements.representation statements.withdrawal statements.review
        statements.amendment statements.contact submissions.heldupload
        submissions.rememberedchoices submissions.repeat submissions.loadedrows
    """,
    "Warns about or orders incoming files, and changes no value": """
        submissions.priceband submissions.iddsequencereset
    """,
    "A worker's place in its work, or its last finding": """
        runs.indicativeprogress runs.staleday runs.unpricedperiod runs.blockedrun runs.rerun
        runs.rerun_runs oversight.issuedmonth oversight.verification
    """,
    "Admin's history, which nothing reads": """
        statements.historicalcontract statements.historicalcontact statements.historicalservicelevel
        submissions.historicalpriceband runs.historicaletlmo runs.historicalrulechoice
        runs.historicalrunschedule runs.historicalruntimetable
    """,
}


def alter(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


def test_every_model_is_audited_or_exempt_with_a_reason():
    ours = {
        model._meta.label_lower
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_config.name.startswith("midp.") and not model._meta.proxy
    }
    audited = {model._meta.label_lower for model in (*trail.CONTENTS, *trail.BATCHES)}
    assert ours - audited == set(" ".join([PARTS, *EXEMPT.values()]).split())


ALTERATIONS = {
    "UPDATE runs_indicativeprice SET result = '{}' WHERE settlement_period = 3": "period 3",
    "DELETE FROM runs_indicativeprice WHERE settlement_period = 48": "Indicative prices",
    "UPDATE runs_paneldecision SET reference = 'x'": "Panel decision",
    "DELETE FROM runs_paneldecision": "Panel decision",
    "DELETE FROM runs_voiding": "Voiding",
    "DELETE FROM runs_earlycutoff": "Early cut off",
    "UPDATE runs_run SET revision = 1": "Run",
    "UPDATE runs_rulechoice SET rules = 'p205'": "Choice of rules",
    "UPDATE runs_etlmo SET delivering = 5": "Etlmo",
    "UPDATE runs_runtimetable SET sf = 9": "Run timetable",
    "UPDATE runs_runschedule SET enabled = FALSE": "Run schedule",
    "UPDATE statements_contract SET first_date = '2020-01-01'": "Contract",
    "UPDATE statements_servicelevel SET late_credit = 1": "Service level",
    "UPDATE statements_holiday SET date = '2030-01-03'": "One-off holiday",
    "INSERT INTO statements_holiday (date, name) VALUES ('2024-05-08', 'x')": "One-off holiday",
    "DELETE FROM statements_historicalholiday": "Historical one-off holiday",
    "UPDATE submissions_submission SET reading = NULL": "Submission",
    "DELETE FROM submissions_miss WHERE settlement_period = 2": "Misses",
    "UPDATE submissions_zeroing SET threshold = 99000": "Zeroings",
    "UPDATE submissions_excusal SET last_date = '2024-12-31'": "Excusal",
    "UPDATE submissions_watch SET from_date = '2025-01-01'": "Watch",
    "DELETE FROM submissions_watchmove": "Watch",
    "UPDATE oversight_monthlyreport SET credits = 0": "Monthly report",
}


def test_verify_names_each_thing_that_decides_a_price_a_deadline_or_a_credit():
    with_credits(), watch_from(may(31), today=DAY), load()
    Holiday.objects.create(date="2030-01-02", name="Made up")
    Holiday.objects.create(date="2030-01-04", name="Deleted in the open").delete()
    RuleChoice.objects.create(from_date=DAY, rules="p104")
    Etlmo.objects.create(from_date=DAY, delivering=0, offtaking=0)
    RunTimetable.objects.create(from_date=DAY)
    RunSchedule.objects.create(run_type="SF", from_date="2030-01-01", start_time="09:00")
    submit(report(values={1: ("50", "1")}))
    test_indicative.indicative(), test_indicative.swept(ON_TIME)
    swept("2024-06-04T09:00Z"), send_performance_reports(clock_at("2024-06-04T09:00Z"))
    staff, run = api("bscco"), finished_run(run_type="AH", at=ON_TIME).pk
    staff.post(f"/api/v1/runs/{run}/decision/", DECISION, "json")
    staff.post(f"/api/v1/runs/{run}/void/", {"reason": "Made up"}, "json")
    excusal = {"provider": "APXMIDP", "first_date": DAY, "last_date": DAY, "reason": "Made up"}
    staff.post("/api/v1/excusals/", excusal, "json")
    assert list(problems()) == []

    unnoticed = []
    for sql, named in ALTERATIONS.items():
        before = connection.savepoint()
        alter(sql)
        unnoticed += [] if any(named in problem for problem in problems()) else [sql]
        connection.savepoint_rollback(before)
    assert unnoticed == []


def test_a_queued_run_that_was_altered_is_still_named_once_it_has_finished():
    load()
    run = start_run(DAY, "SF", started_by=None, clock=clock_at("2024-05-30T09:00Z"))
    alter("UPDATE runs_run SET thresholds = '{}'")
    assert [f"Run {run.pk} has been altered" in problem for problem in problems()] == [True]
    execute(run.pk, clock=clock_at("2024-05-30T09:01Z"))
    assert [f"Run {run.pk} was altered" in problem for problem in problems()] == [True]


@pytest.mark.parametrize("cover", ["save", "delete"])
def test_a_change_made_in_the_open_does_not_cover_an_earlier_one_that_was_not(cover):
    Holiday.objects.create(date="2030-01-02", name="Made up")
    alter("UPDATE statements_holiday SET date = '2024-05-08'")
    getattr(Holiday.objects.get(), cover)()
    assert ["had been altered" in problem for problem in problems()] == [True]
