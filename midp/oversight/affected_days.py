"""Tell the change feed which Settlement Days each kind of record affects.

Some days also change with no record, as time passes. A test checks these declarations against the
tables that the public routes read.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Min
from django.db.models.signals import post_save

from midp.audit import change_feed
from midp.audit.change_feed import Span, spans_of_days
from midp.audit.models import Change, ChangeKind
from midp.runs.balancing.loading import standing_balancing
from midp.runs.models import (
    BalancingKind,
    BalancingVersion,
    IndicativePrice,
    PanelDecision,
    RuleChoice,
    Run,
    UnpricedPeriod,
    Voiding,
)
from midp.runs.settling.publishing import published_runs
from midp.statements.models import Holiday, Statement
from midp.submissions.models import DayReport, Feed, Submission
from midp.submissions.obligations.passed_deadlines import days_deemed_zero
from midp.submissions.obligations.watch import LONGEST_GRACE
from settlement import calendar
from settlement.calendar import DAY, FIRST_DAY


def declare() -> None:
    """Register this module's functions with the change feed. Called once, at start-up."""
    change_feed.AFFECTED_DAYS.update(
        {
            Submission: _submission_days,
            Statement: _statement_days,
            Holiday: _holiday_days,
            RuleChoice: _rule_choice_days,
            BalancingVersion: _balancing_days,
            Run: _run_days,
            Voiding: lambda voiding, now: _run_days(voiding.run, now),
            PanelDecision: lambda decision, now: _run_days(decision.run, now),
            IndicativePrice: _indicative_days,
            UnpricedPeriod: _indicative_days,
        }
    )
    change_feed.AS_TIME_PASSES[:] = [days_deemed_zero, _new_days, _periods_without_balancing]
    post_save.connect(_announce_unpriced, UnpricedPeriod)


def _submission_days(submission: Submission, now: datetime) -> Iterator[Span]:
    """Yield the days that a submission reports, and any that it adds to the published range."""
    days = list(submission.days.values_list("settlement_date", flat=True))
    feed = submission.feed
    yield from spans_of_days(ChangeKind.MARKET_INDEX, days, submission.provider_id, feed)
    # The published data begins with the first day held, so an earlier one adds the days after it.
    others = DayReport.objects.filter(feed=feed).exclude(submission=submission)
    began = others.aggregate(day=Min("settlement_date"))["day"]
    last = began - DAY if began else calendar.settlement_day(now) + DAY
    added = set(calendar.days(min(days), last)).difference(days)
    yield from spans_of_days(ChangeKind.MARKET_INDEX, added, feed=feed)


def _statement_days(statement: Statement, _: datetime) -> Iterator[Span]:
    """Yield every day from an approved version's effective date."""
    assert statement.effective_date is not None
    yield Span(ChangeKind.STATEMENT, statement.effective_date)


def _rule_choice_days(choice: RuleChoice, _: datetime) -> Iterator[Span]:
    yield Span(ChangeKind.RULES, min(_old_and_new_dates(choice, "from_date")))


def _holiday_days(holiday: Holiday, _: datetime) -> Iterator[Span]:
    """Yield a holiday's date, with the days before it whose deadlines it can move."""
    for day in _old_and_new_dates(holiday, "date"):
        yield Span(ChangeKind.HOLIDAY, max(day - LONGEST_GRACE, FIRST_DAY), day)


def _old_and_new_dates(standing_data: Any, field: str) -> list[date]:
    """Return the record's date in `field`, and the date that it had before this change."""
    own = standing_data._meta.get_field(field).to_python(getattr(standing_data, field))
    history = standing_data.history.order_by("-history_id").values_list(field, flat=True)
    return sorted({own, *history[:2]})


def _balancing_days(version: BalancingVersion, _: datetime) -> Iterator[Span]:
    is_for_runs = version.kind == BalancingKind.SETTLEMENT
    kind = ChangeKind.BALANCING if is_for_runs else ChangeKind.INDICATIVE
    yield Span(kind, version.settlement_date, version.settlement_date)


def _run_days(run: Run, now: datetime) -> Iterator[Span]:
    """Yield the run's day, and yield it again if a different run is now published for it."""
    day = run.settlement_date
    yield Span(ChangeKind.RUN, day, day, run=run.pk)
    announced = Change.objects.filter(
        kind=ChangeKind.PUBLICATION, first_date=day, last_date=day
    ).last()
    before = announced.run if announced else _published_id(day, now - timedelta.resolution)
    after = _published_id(day, None)
    if after != before:
        yield Span(ChangeKind.PUBLICATION, day, day, run=after)


def _published_id(day: date, as_of: datetime | None) -> int | None:
    run = published_runs(day, day, as_of).get(day)
    return run.pk if run else None


def _indicative_days(record: IndicativePrice | UnpricedPeriod, now: datetime) -> Iterator[Span]:
    yield Span(ChangeKind.INDICATIVE, record.settlement_date, record.settlement_date)


def _announce_unpriced(instance: UnpricedPeriod, raw: bool, **_: object) -> None:
    """Add a saved `UnpricedPeriod` to the change feed.

    Other records reach the feed through the audit trail. It holds no hash of these, because the
    same inputs give them again.
    """
    now = instance.cleared_at or instance.found_at
    if now and not raw:
        change_feed.announce(instance, now)


def _new_days(since: datetime, now: datetime) -> Iterator[Span]:
    """Yield the days added to the published data, which runs to tomorrow, at each midnight."""
    first, last = calendar.settlement_day(since) + 2 * DAY, calendar.settlement_day(now) + DAY
    if first <= last:
        yield from (Span(ChangeKind.MARKET_INDEX, first, last, feed=feed) for feed in Feed)


def _periods_without_balancing(since: datetime, now: datetime) -> Iterator[Span]:
    """Yield the days on which a period may have ended with no indicative balancing data.

    Such a period is published as having no indicative price, from the moment that it ends.
    """
    last, period = calendar.period_at(now - calendar.PERIOD)
    is_one_period = calendar.period_at(since) == (last, period)
    if not is_one_period or period not in standing_balancing(last, BalancingKind.INDICATIVE):
        yield Span(ChangeKind.INDICATIVE, calendar.settlement_day(since), last)
