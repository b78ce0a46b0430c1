"""The Panel's reviews, and when the next is due (T1.5.4)."""

from datetime import date

from django.db.models import Max

from midp.access.models import User
from midp.common.findings import Conflict, check_date, check_given, refuse_errors
from midp.common.ledger import Clock, ledger
from midp.statements.governing import COMMENCEMENT_DATE, Terms
from midp.statements.models import Review, Statement
from settlement.calendar import settlement_day


def record_review(
    *, review_date: date, trigger: str, outcome: str, conclusions: str, by: User, clock: Clock
) -> Review:
    """Record the Panel's review of the version that governs `review_date`."""
    with ledger(clock) as now:
        refuse_errors(
            [
                *check_date("a review date", review_date, COMMENCEMENT_DATE, settlement_day(now)),
                *check_given("the Panel's conclusions", conclusions),
            ]
        )
        statement = Terms.load().statement_on(review_date)
        if statement is None:
            raise Conflict.because("no_statement", f"No version governs {review_date}.")
        return Review.objects.create(
            statement=statement,
            review_date=review_date,
            trigger=Review.Trigger(trigger),
            outcome=Review.Outcome(outcome),
            conclusions=conclusions,
            recorded_at=now,
            recorded_by=by,
        )


def review_due_date() -> date | None:
    """Return the day by which the next review is due, or None if nothing is approved yet.

    It is twelve months from the last review, or from the first approval if there has been none.
    """
    since = Review.objects.aggregate(last=Max("review_date"))["last"]
    if since is None:
        first = Statement.objects.exclude(approved_at=None).order_by("approval_order").first()
        if first is None or first.approved_at is None:
            return None
        since = settlement_day(first.approved_at)
    leap_day = (since.month, since.day) == (2, 29)
    return since.replace(year=since.year + 1, day=28 if leap_day else since.day)
