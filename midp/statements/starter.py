"""Enough standing data to try the portal, until BSCCo enters the real statement."""

from decimal import Decimal

from midp.access.models import Provider
from midp.common.ledger import Clock, ledger
from midp.statements.governing import COMMENCEMENT_DATE
from midp.statements.history import STARTER_CONTRACT
from midp.statements.lifecycle.workflow import mark_approved
from midp.statements.models import Contract, Statement

PROVIDERS = {"APXMIDP": "APX", "N2EXMIDP": "N2EX"}
THRESHOLD = Decimal(25)
TIMEBAND_ENDS = "1, 2, 3, 4, 8, 12, 16, 20, 24"
# Weights, one for each timeband.
WITHIN_8_HOURS = "1, 1, 1, 1, 1, 0, 0, 0, 0"
NEVER = "0, 0, 0, 0, 0, 0, 0, 0, 0"
# By name, each product's hours of delivery and its weights.
PRODUCTS = {
    "Half-hour": ("0.5", WITHIN_8_HOURS),
    "1-hour": ("1", WITHIN_8_HOURS),
    "2-hour": ("2", WITHIN_8_HOURS),
    "4-hour": ("4", WITHIN_8_HOURS),
    "8-hour": ("8", NEVER),
    "12-hour": ("12", NEVER),
    "24-hour": ("24", NEVER),
    "Day-ahead auction": ("1", NEVER),
}
METHODOLOGY = """\
This is a starter, which the Authority has not approved. Replace it with the real statement.
Market Index Volume is the sum of each qualifying trade's volume times its weight.
Market Index Price is the average price of those trades, weighted by their weighted volumes.
A trade takes the weight of its product and timeband. Reversed trades do not qualify."""


def install_starter(clock: Clock) -> None:
    """Install an approved starter statement, with its providers and their contracts.

    It does nothing if there is any statement, even a draft.
    """
    with ledger(clock) as now:
        if Statement.objects.exists():
            return
        statement = Statement.objects.create(
            version=1,
            title="Starter statement, to be replaced",
            methodology=METHODOLOGY,
            timeband_ends=TIMEBAND_ENDS,
        )
        for provider_id, name in PROVIDERS.items():
            provider, _ = Provider.objects.get_or_create(id=provider_id, defaults={"name": name})
            statement.nominations.create(provider=provider)
            statement.thresholds.create(provider=provider, volume=THRESHOLD)
            if not provider.contracts.exists():
                Contract.objects.create(
                    provider=provider,
                    reference=STARTER_CONTRACT,
                    first_date=COMMENCEMENT_DATE,
                )
        for name, (hours, weights) in PRODUCTS.items():
            statement.products.create(name=name, hours=Decimal(hours), weights=weights)
        # No Panel or Authority has seen it, so it skips their steps and is announced to no one.
        mark_approved(statement, "None: starter data", COMMENCEMENT_DATE, None, now)
