"""Made-up versions of the statement, taken through the real workflow."""

from datetime import date
from decimal import Decimal

from midp.access.models import Provider, Role
from midp.statements.governing import COMMENCEMENT_DATE
from midp.statements.lifecycle.approval import record_approval
from midp.statements.lifecycle.consultation import open_consultation
from midp.statements.lifecycle.determination import record_determination
from midp.statements.lifecycle.drafting import start_draft
from midp.statements.models import Contract
from midp.statements.starter import install_starter
from settlement.calendar import settlement_day
from tests.factories import clock_at, user

AT = "2024-05-08T09:00Z"


def drafted(thresholds=None, at=AT):
    """A sound draft that nominates just the providers in {provider: MWh}."""
    statement = start_draft(title="Made up", by=user(Role.BSCCO), clock=clock_at(at))
    if not statement.copied_from:
        statement.methodology, statement.timeband_ends = "Made up", "8"
        statement.save()
        statement.products.create(name="Half-hour", hours=Decimal("0.5"), weights="1")
    statement.nominations.all().delete()
    statement.thresholds.all().delete()
    for provider_id, volume in (thresholds or {"APXMIDP": "25"}).items():
        provider, _ = Provider.objects.get_or_create(id=provider_id, defaults={"name": "Made up"})
        statement.nominations.create(provider=provider)
        statement.thresholds.create(provider=provider, volume=Decimal(volume))
    return statement


def consulted(statement, at=AT):
    clock = clock_at(at)
    return open_consultation(
        statement, closing_date=settlement_day(clock()), by=statement.drafted_by, clock=clock
    )


def determined(statement, effective_date, at=AT):
    clock = clock_at(at)
    return record_determination(
        consulted(statement, at),
        reference="PANEL-1",
        determination_date=settlement_day(clock()),
        effective_date=effective_date,
        by=statement.drafted_by,
        clock=clock,
    )


def approve(statement, effective_date=COMMENCEMENT_DATE, at=AT):
    clock = clock_at(at)
    return record_approval(
        determined(statement, effective_date, at),
        reference="AUTH-1",
        effective_date=effective_date,
        confirmed_date=settlement_day(clock()),
        by=user(Role.BSCCO),
        clock=clock,
    )


def approved(effective_date: date, thresholds=None, at=AT):
    """An approved version whose providers, by default the starter's two, are under contract.

    If there is no statement yet, the starter is installed to govern the earlier days.
    """
    install_starter(clock_at(at))
    thresholds = thresholds or {"APXMIDP": "25", "N2EXMIDP": "25"}
    statement = approve(drafted(thresholds, at), effective_date, at)
    for provider_id in thresholds:
        if not Contract.objects.filter(provider_id=provider_id).exists():
            Contract.objects.create(
                provider_id=provider_id, reference="Made up", first_date=COMMENCEMENT_DATE
            )
    return statement
