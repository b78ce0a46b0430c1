import pytest

from midp.runs.models import EarlyCutOff, PanelDecision, Run, Voiding
from midp.runs.settling.publishing import (
    EXPLANATIONS,
    SERVING,
    Unpublished,
    latest_published_day,
    published_runs,
    reasons_unpublished_on,
)
from tests.factories import DAY
from tests.midp.rows import AFTER, BEFORE, DEADLINE, TICK, by_bscco, may, statement

pytestmark = pytest.mark.django_db


@pytest.fixture
def run():
    """Makes a run, by default a complete one."""
    pinned = {"statement": statement(), "thresholds": {}, "parameters": {}, "cut_off_at": BEFORE}

    def make(run_type="SF", day=DAY, *, status="complete", finished_at=BEFORE):
        return Run.objects.create(
            run_type=run_type, settlement_date=day, status=status, finished_at=finished_at, **pinned
        )

    return make


def voided(run):
    return Voiding.objects.create(run=run, **by_bscco(AFTER)).run


def cut_off_early(run):
    return EarlyCutOff.objects.create(run=run, providers=[], deadline_at=DEADLINE).run


def decided(run):
    dates = {"decision_date": DAY, "notification_date": DAY, "recorded_at": AFTER}
    return PanelDecision.objects.create(run=run, **dates).run


def reasons():
    return list(reasons_unpublished_on([DAY]).values())


def published(as_of):
    return published_runs(DAY, DAY, as_of).get(DAY)


def test_a_run_has_the_first_reason_that_applies(run):
    voided(run("II"))
    run("II", status="failed")
    cut_off_early(run(status="failed"))
    cut_off_early(run("AH"))
    run("AH")
    assert reasons() == ["void", "interim", "unfinished", "before_deadline", "decision_missing"]


def test_every_reason_is_explained():
    assert set(EXPLANATIONS) == set(Unpublished)


def test_a_later_run_of_the_same_or_a_later_type_supersedes(run):
    run("SF"), run("SF"), run("R1")
    assert reasons() == ["superseded", "superseded", None]


def test_a_run_of_an_earlier_type_is_out_of_order(run):
    run("R1"), run("SF")
    assert reasons() == [None, "out_of_order"]


def test_a_void_run_keeps_no_other_out_and_takes_none_over(run):
    voided(run("R1")), run("SF"), voided(run("R2"))
    assert reasons() == ["void", None, "void"]


def test_an_ad_hoc_run_has_no_place_in_the_order(run):
    run("R1"), decided(run("AH")), run("SF"), run("R1")
    assert reasons() == ["superseded", "superseded", "out_of_order", None]


def test_each_day_is_judged_by_itself_and_given_in_order(run):
    run("SF", may(8))
    earlier, later = run("R1", may(7)), run("SF", may(8))
    run("SF", may(9))
    assert list(published_runs(may(7), may(8)).items()) == [(may(7), earlier), (may(8), later)]
    assert list(reasons_unpublished_on([may(7)])) == [earlier]


def test_as_of_publishes_a_run_from_the_instant_that_it_finished(run):
    finished = run(finished_at=AFTER)
    assert (published(AFTER - TICK), published(AFTER)) == (None, finished)


def test_as_of_publishes_a_run_until_the_instant_that_it_was_made_void(run):
    first, second = run(), voided(run("R1"))
    assert [published(as_of) for as_of in (AFTER - TICK, AFTER, None)] == [second, first, first]


def test_as_of_publishes_an_ad_hoc_run_from_the_instant_of_its_decision(run):
    ad_hoc = decided(run("AH"))
    assert (published(AFTER - TICK), published(AFTER)) == (None, ad_hoc)


def test_the_latest_published_day_is_the_last_that_had_a_published_run(run):
    run(day=may(6)), run(day=may(7)), voided(run(day=may(8))), run("II", may(9))
    instants = (BEFORE - TICK, BEFORE, None)
    assert [latest_published_day(as_of) for as_of in instants] == [None, may(8), may(7)]


def test_a_run_serves_unless_it_failed_is_void_or_was_cut_off_early(run):
    serving = {run(), run(status="queued")}
    run(status="failed"), voided(run()), cut_off_early(run())
    assert set(Run.objects.filter(SERVING)) == serving


def test_any_number_of_runs_is_judged_in_one_query(run, django_assert_num_queries):
    run(), run("AH")
    with django_assert_num_queries(1):
        reasons()
