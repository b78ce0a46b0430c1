"""Once the workers catch up, what people have been told is true."""

from midp.statements.models import Holiday
from tests.factories import DAY, report, submit
from tests.midp.statements.factories import approved
from tests.midp.submissions.told import EVERYONE, notices, swept, told
from tests.workflows.acts import at, imported, may
from tests.workflows.test_the_past_is_fixed import DEADLINE, SECOND, WITHOUT_APX
from tests.workflows.test_what_was_owed import LATE, watch

LATER = "2024-05-09T12:00Z"


def said(kind):
    return notices(kind, recipient="bscco", feed="daily", settlement_date=DAY).get().message


def test_a_delayed_sweep_says_that_the_report_came_late_and_stands():
    watch(), submit(report(), LATE), swept(LATER)
    assert said("daily_report_missing").endswith("on 9 May 2024 at 10:00:00 BST, and stands.")


def test_it_tells_apart_what_came_what_was_imported_and_what_is_zero():
    watch(), submit(report(periods=[1]), LATE, allow_gaps=True)
    imported(report(periods=[2]), LATE), swept(LATER)
    message = said("daily_report_missing")
    assert "The data for period 1 came late" in message
    assert "The data for period 2 is taken from imported history" in message
    assert "deemed zero in periods 3-48" in message


def test_nothing_is_said_to_be_deemed_zero_for_a_provider_that_has_been_dropped():
    watch(), approved(DAY, WITHOUT_APX, LATE), swept(LATER)
    assert "deemed zero" not in said("daily_report_missing")


def test_a_miss_that_was_only_being_stored_is_retracted_once():
    watch(), swept(DEADLINE + SECOND)
    submit(report(), DEADLINE + 2 * SECOND, arrived_at=DEADLINE - SECOND)
    swept(LATE), submit(report(values={1: ("9", "500")}), LATE, reason="x"), swept(LATER)
    assert told("miss_retracted") == EVERYONE
    assert "It came on time" in said("miss_retracted")


def test_a_holiday_retracts_a_miss_and_names_the_new_deadline():
    watch(), swept(LATE)
    with at(LATE):
        Holiday.objects.create(date=may(8), name="Made up")
    swept(LATER)
    assert said("miss_retracted").endswith("late only from 10 May 2024 at 00:00:00 BST.")


def test_a_true_miss_is_never_retracted():
    watch(), swept(LATE), submit(report(), LATE), swept(LATER)
    assert told("miss_retracted") == []


def test_a_delayed_notice_of_a_thin_value_says_that_it_has_been_replaced():
    submit(report(values={1: ("50", "1"), 2: ("50", "1")}))
    submit(report(periods=[1]), reason="Made up"), swept(LATE)
    assert said("below_threshold").endswith("replaced this in period 1.")
