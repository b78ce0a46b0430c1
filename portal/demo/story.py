"""A made-up month, played through the same use cases that real work goes through."""

import json
from collections.abc import Callable, Iterator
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

PROVIDER = "APXMIDP"  # The provider that a visitor acts as.
LENGTH = timedelta(days=32)
MORNING = timedelta(hours=8, minutes=20)
_RUNS = {RunType.II: 5, RunType.SF: 16}  # How many Business Days after its day each run is.

# An instant, and what to do at it.
Event = tuple[datetime, Callable[[Clock], object]]


def play(since: datetime | None, now: datetime) -> None:
    """Carry out, in order, every event that falls after `since` and no later than `now`."""
    today = calendar.settlement_day(now)
    events = [
        event for day in calendar.days(today - LENGTH, today) for event in _events_of_day(day, now)
    ]
    for instant, act in sorted(events, key=itemgetter(0)):
        if instant > now or (since and instant <= since):
            continue
        try:
            act(partial(datetime.astimezone, instant))  # A clock that stands at that instant.
        except Refused:
            # On a later visit, what the visitor sent may already stand in an event's way.
            if since is None:
                raise


def _events_of_day(day: date, now: datetime) -> Iterator[Event]:
    """Yield everything that happens about one Settlement Day, even if it is still to come."""
    age = (calendar.settlement_day(now) - day).days
    for provider in PROVIDERS:
        values = figures.market_index(provider, day)
        yield from _period_feed(provider, day, dict(values), live=age == 0)
        if provider == PROVIDER:
            yield from _visitors_reports(day, age, values)
        else:
            yield from _other_providers_reports(provider, day, age, values)
    # Stacks of full size go where a visitor looks first: the latest days, and the latest runs.
    has_latest_run = any(
        _run_at(day, run_type) <= now < _run_at(day + calendar.DAY, run_type) for run_type in _RUNS
    )
    start, end = calendar.day_start(day), calendar.day_start(day + calendar.DAY)
    yield start, partial(_load_balancing, day, BalancingKind.INDICATIVE, age == 0)
    yield end, partial(_load_balancing, day, BalancingKind.SETTLEMENT, has_latest_run or age <= 1)
    for run_type in _RUNS:
        yield _run_at(day, run_type), partial(_run, day, run_type)


def _visitors_reports(day: date, age: int, values: dict[int, MarketIndex]) -> Iterator[Event]:
    """Yield the daily reports of the visitor's provider, for a day that is `age` days old.

    One day has a volume below the threshold, and one is corrected later.
    """
    if age == 1:
        return  # Yesterday's is left for the visitor to send.
    if age == 4:
        values[7] = values[7]._replace(volume=Decimal("18.4"))
    sent_at = calendar.day_start(day + calendar.DAY) + MORNING
    yield sent_at, partial(_submit, PROVIDER, day, values, "")
    if age == 28:
        corrected = {35: values[35]._replace(price=values[35].price - Decimal("6.40"))}
        reason = "Made-up example: a trade entered at the wrong price was reversed."
        yield sent_at + timedelta(days=13), partial(_submit, PROVIDER, day, corrected, reason)


def _other_providers_reports(
    provider: str, day: date, age: int, values: dict[int, MarketIndex]
) -> Iterator[Event]:
    """Yield another provider's daily report. On one day it is late, after an inability notice.

    Otherwise it comes as the day ends, so that a visitor can run yesterday at any hour.
    """
    sent_at = midnight = calendar.day_start(day + calendar.DAY)
    if age == 9:
        sent_at = calendar.daily_report_deadline(day) + MORNING
        yield midnight + MORNING, partial(_report_inability, provider, day, sent_at)
    yield sent_at, partial(_submit, provider, day, values, "")


def _run_at(day: date, run_type: RunType) -> datetime:
    """Return when a day's run of this type is started."""
    return calendar.day_start(calendar.add_business_days(day, _RUNS[run_type])) + 2 * MORNING


def _period_feed(
    provider: str, day: date, values: dict[int, MarketIndex], *, live: bool
) -> Iterator[Event]:
    """Yield a provider's period data for a day: period by period if `live`, or else as one file.

    Earlier days are loaded as history, since thousands of single values would be slow.
    """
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
