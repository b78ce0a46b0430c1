"""Which days each kind of record bears on, and which the clock alone changes.

A test holds this against the tables that the public routes read.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Min
from django.db.models.signals import post_save

from midp.audit import change_feed
from midp.audit.change_feed import Span, runs_of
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
    reach: dict[Any, Any] = {
        Submission: _of_submission,
        Statement: lambda version, _: [Span(ChangeKind.STATEMENT, version.effective_date)],
        Holiday: _of_holiday,
        RuleChoice: lambda choice, _: [Span(ChangeKind.RULES, min(_dates(choice, "from_date")))],
        BalancingVersion: _of_balancing,
        Run: _of_run,
        Voiding: lambda voiding, now: _of_run(voiding.run, now),
        PanelDecision: lambda decision, now: _of_run(decision.run, now),
        IndicativePrice: _of_indicative,
        UnpricedPeriod: _of_indicative,
    }
    change_feed.REACH.update(reach)
    change_feed.AS_TIME_PASSES[:] = [days_deemed_zero, _new_days, _periods_without_balancing]
    post_save.connect(_unpriced_saved, UnpricedPeriod)


def _of_submission(submission: Submission, now: datetime) -> Iterator[Span]:
    days, feed = list(submission.days.values_list("settlement_date", flat=True)), submission.feed
    yield from runs_of(ChangeKind.MARKET_INDEX, days, submission.provider_id, feed)
    # The published data begins with the first day held, so an earlier one adds the days after it.
    others = DayReport.objects.filter(feed=feed).exclude(submission=submission)
    began = others.aggregate(day=Min("settlement_date"))["day"]
    last = began - DAY if began else calendar.settlement_day(now) + DAY
    added = set(calendar.days(min(days), last)).difference(days)
    yield from runs_of(ChangeKind.MARKET_INDEX, added, feed=feed)


def _of_holiday(holiday: Holiday, _: datetime) -> Iterator[Span]:
    for day in _dates(holiday, "date"):
        yield Span(ChangeKind.HOLIDAY, max(day - LONGEST_GRACE, FIRST_DAY), day)


def _dates(standing_data: Any, field: str) -> list[date]:
    """Its date, and the one that it had before this change."""
    own = standing_data._meta.get_field(field).to_python(getattr(standing_data, field))
    history = standing_data.history.order_by("-history_id").values_list(field, flat=True)
    return sorted({own, *history[:2]})


def _of_balancing(version: BalancingVersion, _: datetime) -> Iterator[Span]:
    is_for_runs = version.kind == BalancingKind.SETTLEMENT
    kind = ChangeKind.BALANCING if is_for_runs else ChangeKind.INDICATIVE
    yield Span(kind, version.settlement_date, version.settlement_date)


def _of_run(run: Run, now: datetime) -> Iterator[Span]:
    day = run.settlement_date
    yield Span(ChangeKind.RUN, day, day, run=run.pk)
    told = Change.objects.filter(kind=ChangeKind.PUBLICATION, first_date=day, last_date=day).last()
    before = told.run if told else _published_id(day, now - timedelta.resolution)
    if (after := _published_id(day, None)) != before:
        yield Span(ChangeKind.PUBLICATION, day, day, run=after)


def _published_id(day: date, as_of: datetime | None) -> int | None:
    run = published_runs(day, day, as_of).get(day)
    return run.pk if run else None


def _of_indicative(record: IndicativePrice | UnpricedPeriod, now: datetime) -> Iterator[Span]:
    yield Span(ChangeKind.INDICATIVE, record.settlement_date, record.settlement_date)


def _unpriced_saved(instance: UnpricedPeriod, raw: bool, **_: Any) -> None:
    """The trail does not vouch for these, as the same inputs give them again."""
    if not raw and (now := instance.cleared_at or instance.found_at):
        change_feed.announce(instance, now)


def _new_days(since: datetime, now: datetime) -> Iterator[Span]:
    """The published data runs to tomorrow, so each midnight adds a day to it."""
    first, last = calendar.settlement_day(since) + 2 * DAY, calendar.settlement_day(now) + DAY
    if first <= last:
        yield from (Span(ChangeKind.MARKET_INDEX, first, last, feed=feed) for feed in Feed)


def _periods_without_balancing(since: datetime, now: datetime) -> Iterator[Span]:
    """Such a period is published as having no indicative price, from the moment that it ends."""
    last, period = calendar.period_at(now - calendar.PERIOD)
    is_one_period = calendar.period_at(since) == (last, period)
    if not is_one_period or period not in standing_balancing(last, BalancingKind.INDICATIVE):
        yield Span(ChangeKind.INDICATIVE, calendar.settlement_day(since), last)
