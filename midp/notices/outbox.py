"""Writing a notice, in the transaction of its cause."""

from collections.abc import Iterable
from datetime import date, datetime

from midp.access.models import Role
from midp.notices.kinds import Kind
from midp.notices.models import Notice

PARTIES = None
BSCCO_AND_AGENTS = (Role.BSCCO, Role.SAA, Role.BMRA)


def notify(
    kind: Kind,
    to: Iterable[str | None],
    message: str,
    *,
    key: str,
    now: datetime,
    provider: str | None = None,
    settlement_date: date | None = None,
    link: str = "",
) -> None:
    """Tell each organisation, named by id, once for each kind and key. The caller holds the ledger.

    `link` is a path in the portal.
    """
    told = set(Notice.objects.filter(kind=kind, key=key).values_list("recipient", flat=True))
    for recipient in dict.fromkeys(to):
        if recipient not in told:
            Notice.objects.create(
                recipient_id=recipient,
                kind=kind,
                key=key,
                provider_id=provider,
                settlement_date=settlement_date,
                message=message,
                link=link,
                created_at=now,
            )
