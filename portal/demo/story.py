"""A made-up month, played through the same use cases that real work goes through."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from operator import itemgetter

from midp.access.models import Role
from midp.access.tokens import service_user
from midp.common.findings import Refused
from midp.common.ledger import Clock
from midp.runs.balancing.loading import load_balancing
from midp.runs.models import BalancingKind, RunType
from midp.runs.settling.execute import execute
from midp.runs.settling.start import start_run
from midp.statements.starter import PROVIDERS
from midp.submissions.intake.history import import_history
from midp.submissions.intake.submit import Upload, submit_period, submit_report
from midp.submissions.models import Channel, Feed
from midp.submissions.obligations.inability import give_notice
from portal.demo import figures
from settlement import calendar
from settlement.market_index import MarketIndex

PROVIDER = "APXMIDP"  # The one that a visitor plays.
LENGTH = timedelta(days=32)
MORNING = timedelta(hours=8, minutes=20)
_RUNS = {RunType.II: 5, RunType.SF: 16}  # Business Days after.

Event = tuple[datetime, Callable[[Clock], object]]


def play(since: datetime | None, now: datetime) -> None:
    """Let everything happen that falls after `since` and by `now`, in order."""
    today = calendar.settlement_day(now)
    events = [
        event for day in calendar.days(today - LENGTH, today) for event in _events_of_day(day, now)
    ]
    for instant, act in sorted(events, key=itemgetter(0)):
        if instant > now or (since and instant <= since):
            continue
        # On a later visit, what the visitor sent may already stand in an event's way.
        with suppress(*([Refused] if since else [])):
            act(partial(datetime.astimezone, instant))


def _events_of_day(day: date, now: datetime) -> Iterator[Event]:
    age = (calendar.settlement_day(now) - day).days
    midnight = calendar.day_start(day + calendar.DAY)
    next_morning = midnight + MORNING
    for provider in PROVIDERS:
        values = figures.market_index(provider, day)
        yield from _period_feed(provider, day, dict(values), live=not age)
        # The other provider reports as the day ends, so a visitor can run yesterday at any hour.
        sent_at = next_morning if provider == PROVIDER else midnight
        if provider == PROVIDER and age == 1:
            continue  # Left for the visitor.
        if provider == PROVIDER and age == 4:
            values[7] = values[7]._replace(volume=Decimal("18.4"))
        if provider != PROVIDER and age == 9:
            sent_at = calendar.daily_report_deadline(day) + MORNING
            yield next_morning, partial(_report_inability, provider, day, sent_at)
        yield sent_at, partial(_submit, provider, day, values, "")
        if provider == PROVIDER and age == 28:
            corrected = {35: values[35]._replace(price=values[35].price - Decimal("6.40"))}
            reason = "Made-up example: a trade entered at the wrong price was reversed."
            yield sent_at + timedelta(days=13), partial(_submit, provider, day, corrected, reason)
    # Stacks of full size go where a visitor looks first: the latest days, and the latest runs.
    newest = any(_run_at(day, each) <= now < _run_at(day + calendar.DAY, each) for each in _RUNS)
    yield calendar.day_start(day), partial(_load_balancing, day, BalancingKind.INDICATIVE, not age)
    full = newest or age <= 1
    yield midnight, partial(_load_balancing, day, BalancingKind.SETTLEMENT, full)
    for run_type in _RUNS:
        yield _run_at(day, run_type), partial(_run, day, run_type)


def _run_at(day: date, run_type: RunType) -> datetime:
    return calendar.day_start(calendar.add_business_days(day, _RUNS[run_type])) + 2 * MORNING


def _period_feed(
    provider: str, day: date, values: dict[int, MarketIndex], *, live: bool
) -> Iterator[Event]:
    """Earlier days are loaded as history, since thousands of single values would be slow."""
    if not live:
        content, name = figures.report(provider, day, values), f"made-up-period-data-{day}.csv"
        end = calendar.day_start(day + calendar.DAY)
        yield end, lambda clock: import_history(content, name, clock=clock, feed=Feed.PERIOD)
        return

    def send(period: int, clock: Clock) -> None:
        sender = service_user(Role.MIDP, provider)
        submit_period(
            day, period, *values[period], sent_by=sender, channel=Channel.API, clock=clock
        )

    for period in values:
        yield calendar.period_start(day, period), partial(send, period)


def _report_inability(provider: str, day: date, expected_at: datetime, clock: Clock) -> None:
    give_notice(
        cause="Made-up example: the reporting database is being restored.",
        expected_at=expected_at,
        settlement_date=day,
        feeds=[Feed.DAILY],
        sent_by=service_user(Role.MIDP, provider),
        channel=Channel.API,
        clock=clock,
    )


def _submit(
    provider: str, day: date, values: dict[int, MarketIndex], reason: str, clock: Clock
) -> None:
    content = figures.report(provider, day, values)
    sender = service_user(Role.MIDP, provider)
    upload = Upload(content, f"made-up-{provider}-{day}.csv", sender, Channel.API, reason)
    submit_report(upload, clock=clock)


def _load_balancing(day: date, kind: BalancingKind, full: bool, clock: Clock) -> None:
    body = {
        "periods": [figures.balancing(day, period, full=full) for period in calendar.periods(day)]
    }
    sender = service_user(Role.TRANSMISSION)
    load_balancing(day, body, json.dumps(body).encode(), sent_by=sender, clock=clock, kind=kind)


def _run(day: date, run_type: RunType, clock: Clock) -> None:
    run = start_run(day, run_type, started_by=service_user(Role.SAA), clock=clock)
    execute(run.id, clock=clock)
