"""Write a notice and its deliveries in the transaction of their cause. A worker sends them later.

docs/architecture.md has the steps for adding a notice.
"""

from collections.abc import Iterable
from datetime import date, datetime

from midp.access.models import Role, User
from midp.common.queue import enqueue
from midp.notices.kinds import NoticeKind
from midp.notices.models import Delivery, ExtraAddress, Notice, PartyAddress, Webhook

PARTIES = None  # As a recipient: the Parties' distribution list, which is no organisation.
BSCCO_AND_AGENTS = (Role.BSCCO, Role.SAA, Role.BMRA)


def notify(
    kind: NoticeKind,
    to: Iterable[str | None],
    message: str,
    *,
    key: str,
    now: datetime,
    provider: str | None = None,
    settlement_date: date | None = None,
    feed: str = "",
    link: str = "",
) -> None:
    """Write a notice to each recipient, with a delivery for each of its addresses and webhooks.

    `to` holds organisation ids (a `Role`, or a provider's id) or `PARTIES`. `key` names the event,
    for example by the id of its record. A recipient that already has a notice of this kind and key
    is skipped, so the call is safe to repeat.

    `provider`, `settlement_date` and `feed` say what it is about, for filtering. `link` is a path
    in the portal. The caller holds the ledger.
    """
    already_notified = set(
        Notice.objects.filter(kind=kind, key=key).values_list("recipient", flat=True)
    )
    deliveries = []
    for recipient in dict.fromkeys(to):
        if recipient in already_notified:
            continue
        notice = Notice.objects.create(
            recipient_id=recipient,
            kind=kind,
            key=key,
            provider_id=provider,
            settlement_date=settlement_date,
            feed=feed,
            message=message,
            link=link,
            created_at=now,
        )
        deliveries += [Delivery(notice=notice, address=each) for each in _addresses(recipient)]
        if recipient is not PARTIES:
            hooks = Webhook.objects.filter(organisation=recipient, active=True)
            deliveries += [Delivery(notice=notice, webhook=h) for h in hooks if h.wants(kind)]
    _store_deliveries(deliveries, now)


def send_mail_to(address: str, subject: str, body: str, *, key: str, now: datetime) -> None:
    """Put an email to one person in the outbox, once for each key. A blank address gets none.

    It makes no notice, so it is in no inbox. The caller holds the ledger.
    """
    if address and not Delivery.objects.filter(notice=None, key=key, address=address).exists():
        _store_deliveries([Delivery(address=address, key=key, subject=subject, body=body)], now)


def queue_delivery_task() -> None:
    """Queue the task that sends due deliveries, once the transaction has committed."""
    enqueue("midp.notices.tasks.sweep_deliveries")


def _addresses(recipient: str | None) -> Iterable[str]:
    """Return a recipient's email addresses, each once whatever its case."""
    if recipient is None:
        listed = list(PartyAddress.objects.values_list("address", flat=True))
    else:
        users = User.objects.filter(organisation=recipient, is_active=True)
        extras = ExtraAddress.objects.filter(organisation=recipient)
        listed = [*users.values_list("email", flat=True), *extras.values_list("address", flat=True)]
    return {address.lower(): address for address in listed if address}.values()


def _store_deliveries(deliveries: list[Delivery], now: datetime) -> None:
    """Save deliveries as due now, and see that a task is queued to send them."""
    if not deliveries:
        return
    # Whoever wrote the first of a backlog has queued the task, so a catch-up queues only one.
    if not Delivery.due(now).exists():
        queue_delivery_task()
    for delivery in deliveries:
        delivery.created_at = delivery.due_at = now
    Delivery.objects.bulk_create(deliveries)
