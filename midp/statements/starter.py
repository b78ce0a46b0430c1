"""Enough standing data to try the portal, until BSCCo enters the real statement."""

from datetime import date
from decimal import Decimal

from midp.access.models import Provider
from midp.common.ledger import Clock, ledger
from midp.statements.approval import record_approval
from midp.statements.models import Contract, Statement

EFFECTIVE_DATE = date(2003, 3, 11)
PROVIDERS = {"APXMIDP": "APX", "N2EXMIDP": "N2EX"}
THRESHOLD = Decimal(25)


def install_starter(clock: Clock) -> None:
    """Does nothing if there is any statement, even a draft."""
    with ledger(clock):
        if Statement.objects.exists():
            return
        statement = Statement.objects.create(
            version=1,
            title="Starter statement, to be replaced",
            methodology="This starter defines no methodology and the Authority has not approved "
            "it. Replace it with the Market Index Definition Statement.",
        )
        for provider_id, name in PROVIDERS.items():
            provider, _ = Provider.objects.get_or_create(id=provider_id, defaults={"name": name})
            statement.nominations.create(provider=provider)
            statement.thresholds.create(provider=provider, volume=THRESHOLD)
            if not provider.contracts.exists():
                Contract.objects.create(
                    provider=provider,
                    reference="Starter contract, to be replaced",
                    first_date=EFFECTIVE_DATE,
                )
        record_approval(
            statement,
            reference="None: starter data",
            effective_date=EFFECTIVE_DATE,
            by=None,
            clock=clock,
        )
