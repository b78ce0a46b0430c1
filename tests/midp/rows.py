"""Made-up records, written straight to their tables, for tests that state one rule each."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import time_machine

from midp.access.models import Provider, Role
from midp.access.tokens import service_user
from midp.statements.models import Contract, Holiday, Statement
from midp.submissions.models import (
    Channel,
    DayReport,
    Excusal,
    Feed,
    Miss,
    ReportedValue,
    StoredFile,
    Submission,
    WatchMove,
)
from tests.factories import DAY

APX, N2EX = "APXMIDP", "N2EXMIDP"
at = datetime.fromisoformat
LONG_AGO = at("2020-01-01T09:00Z")
DEADLINE = at("2024-05-08T23:00Z")  # Of DAY's daily report: midnight at the end of Wednesday.
TICK, HOUR = timedelta(microseconds=1), timedelta(hours=1)
BEFORE, AFTER = DEADLINE - HOUR, DEADLINE + HOUR
WHOLE_DAY = range(1, 49)


def may(day):
    return date(2024, 5, day)


def frozen_at(instant):
    return time_machine.travel(instant, tick=False)


def provider_row(name):
    return Provider.objects.get_or_create(id=name, defaults={"name": name})[0]


def statement(*providers, effective=date(2020, 1, 1), approved_at=LONG_AGO, starter=False):
    """An approved version that nominates these providers at 25 MWh."""
    order = Statement.objects.count() + 1
    made = Statement.objects.create(version=order, title="Made up")
    for provider in map(provider_row, providers):
        made.nominations.create(provider=provider)
        made.thresholds.create(provider=provider, volume=25)
    made.move_to(
        Statement.Status.APPROVED,
        effective_date=effective,
        approval_reference="Made up",
        approval_order=order,
        approved_at=approved_at,
        approved_by=None if starter else service_user(Role.BSCCO),
    )
    return made


def contract(provider=APX, first_date=date(2020, 1, 1), *, recorded_at=LONG_AGO, **fields):
    fields.setdefault("reference", f"Made up {Contract.objects.count()}")
    with frozen_at(recorded_at):
        return Contract.objects.create(
            provider=provider_row(provider), first_date=first_date, **fields
        )


def holiday(day, recorded_at=LONG_AGO):
    with frozen_at(recorded_at):
        return Holiday.objects.create(date=day, name="Made up")


def watch(day=DAY, moved_at=LONG_AGO):
    WatchMove.objects.create(from_date=day, moved_at=moved_at)


def sent(
    periods=WHOLE_DAY,
    received_at=BEFORE,
    *,
    price=50,
    volume=500,
    day=DAY,
    provider=APX,
    feed=Feed.DAILY,
    channel=Channel.API,
    version=None,
    overtaken=None,
    **receipt,
):
    """The next version of a provider's day, with one price and volume in each of these periods."""
    whose = {"provider": provider_row(provider), "feed": feed}
    submission = Submission.objects.create(
        channel=channel,
        file_id=StoredFile.keep(b"Made up"),
        received_at=received_at,
        late=False,
        **whose,
        **receipt,
    )
    version = version or DayReport.objects.filter(settlement_date=day, **whose).count() + 1
    report = submission.days.create(
        settlement_date=day, version=version, late=False, overtaken=overtaken, **whose
    )
    value = {"price": Decimal(price), "volume": Decimal(volume)}
    ReportedValue.objects.bulk_create(
        ReportedValue(report=report, settlement_period=period, **value) for period in periods
    )
    return report


def imported(*args, **fields):
    return sent(*args, channel=Channel.IMPORT, **fields)


def miss(period=1, *, day=DAY, provider=APX, feed=Feed.DAILY, deadline_at=DEADLINE, **fields):
    return Miss.objects.create(
        provider=provider_row(provider),
        feed=feed,
        settlement_date=day,
        settlement_period=period,
        deadline_at=deadline_at,
        **{"recorded_at": deadline_at} | fields,
    )


def by_bscco(recorded_at=AFTER):
    """The fields that an excusal, a withdrawal and a voiding share."""
    return {
        "reason": "Made up",
        "recorded_by": service_user(Role.BSCCO),
        "recorded_at": recorded_at,
    }


def excusal(first_date=DAY, last_date=DAY, *, provider=APX, feed=""):
    return Excusal.objects.create(
        provider=provider_row(provider),
        feed=feed,
        first_date=first_date,
        last_date=last_date,
        **by_bscco(),
    )
