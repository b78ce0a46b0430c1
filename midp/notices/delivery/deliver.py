"""Send the outbox's deliveries: each at least once, and with the same id every time."""

import logging
import random
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.urls import reverse

from midp.access.models import Role
from midp.audit import trail
from midp.audit.models import Event
from midp.common.leases import RowLease, take_lease, take_sole_lease
from midp.common.ledger import Clock, ledger
from midp.notices.delivery import mail, webhooks
from midp.notices.delivery.errors import Gone, Rejected, Throttled, Undelivered, Unreachable
from midp.notices.kinds import NoticeKind
from midp.notices.models import Courier, Delivery, DeliveryStatus, Webhook
from midp.notices.outbox import notify, queue_delivery_task

logger = logging.getLogger(__name__)

# The wait after each failed attempt. After one more failure the delivery is exhausted.
BACK_OFF = [timedelta(minutes=n) for n in (0.25, 1, 5, 30, 120, 300, 600, 840)]
JITTER = 0.2  # The largest share of a wait that is added to it.
# It must outlast a turn, a call that times out at its end, and a wait for the ledger.
LEASE = timedelta(minutes=2)
# A channel is one webhook, or all mail. It is served for a turn, and rests if it is unreachable.
TURN = timedelta(seconds=2)
REST = timedelta(seconds=30)


def deliver_due(clock: Clock) -> None:
    """Send due deliveries, a turn for mail and for each webhook, unless another process is.

    However many receivers hang, they hold only one worker process, which leaves the others free for
    deadlines.
    """
    now = clock()
    channels = set(Delivery.due(now).order_by().values_list("webhook", flat=True).distinct())
    if not channels:
        return
    lease = take_sole_lease(Courier, "leased_until", LEASE, now)
    if lease is None:
        return
    try:
        for channel in sorted(channels, key=lambda webhook: webhook or 0):
            if not lease.renew(clock()):
                return
            _deliver_for_one_turn(channel, clock)
    finally:
        lease.release()
    # Checked after releasing the lease, since tasks that started while it was held did nothing.
    if Delivery.due(clock()).exists():
        queue_delivery_task()


def resend(deliveries: QuerySet[Delivery], *, clock: Clock) -> int:
    """Make the exhausted ones among these deliveries due again, and return how many there were.

    They keep their message ids.
    """
    with ledger(clock) as now:
        queue_delivery_task()
        exhausted = deliveries.filter(status=DeliveryStatus.EXHAUSTED)
        return exhausted.update(status=DeliveryStatus.PENDING, attempts=0, due_at=now)


def _deliver_for_one_turn(channel: int | None, clock: Clock) -> None:
    """Send one channel's due deliveries, oldest first, until none is left or its turn ends.

    `channel` is a webhook's id, or None for mail.
    """
    ends_at = clock() + TURN
    while (now := clock()) < ends_at:
        delivery = Delivery.due(now).filter(webhook=channel).order_by("id").first()
        if delivery is None:
            return
        attempt(delivery, clock)


def attempt(delivery: Delivery, clock: Clock) -> None:
    """Try to send one delivery and record the result, unless another process has claimed it.

    It is marked only after sending. If the process dies, its lease runs out and it is due again.
    """
    now = clock()
    untried = Delivery.due(now).filter(attempts=delivery.attempts)
    lease = take_lease(untried, delivery.pk, "due_at", LEASE, now, attempts=delivery.attempts + 1)
    if lease is None:
        return
    delivery.attempts += 1
    try:
        if delivery.webhook and delivery.notice:
            webhooks.send(delivery.webhook, delivery.notice, str(delivery.message_id), now)
        else:
            mail.send(delivery)
    except Exception as error:  # One bad delivery must not stop those behind it.
        unforeseen = not isinstance(error, Undelivered)
        logger.warning("Delivery %s failed: %s", delivery.pk, error, exc_info=unforeseen)
        _record_failure(delivery, lease, error, clock)
    else:
        Delivery.objects.filter(pk=delivery.pk).update(
            status=DeliveryStatus.DELIVERED, delivered_at=clock(), last_error=""
        )


def _record_failure(
    delivery: Delivery, lease: RowLease[Delivery], error: Exception, clock: Clock
) -> None:
    """Schedule a failed delivery's next attempt, or give it up and notify BSCCo.

    Depending on the error, its whole channel is also delayed, paused or turned off.
    """
    reason = str(error)[:500]
    ours = lease.if_held().filter(status=DeliveryStatus.PENDING)
    with ledger(clock) as now:
        if isinstance(error, Unreachable):
            waiting = Delivery.due(now).filter(webhook=delivery.webhook_id)
            waiting.exclude(pk=delivery.pk).update(due_at=now + REST)
        webhook, pause = Webhook.objects.filter(pk=delivery.webhook_id or 0), timedelta()
        if isinstance(error, Gone) and webhook.update(active=False):
            trail.record(Event.ADMINISTRATION, f"{delivery.destination}: {reason}", now=now)
        if isinstance(error, Throttled):
            pause = error.pause
            webhook.update(paused_until=now + pause)
        if delivery.attempts <= len(BACK_OFF) and not isinstance(error, Rejected):
            ours.update(due_at=now + max(pause, _back_off(delivery.attempts)), last_error=reason)
        elif ours.update(status=DeliveryStatus.EXHAUSTED, last_error=reason):
            _notify_of_failure(delivery, reason, now)


def _back_off(attempts: int) -> timedelta:
    """Return the wait after so many failures, lengthened at random to spread retries out."""
    return BACK_OFF[attempts - 1] * (1 + random.uniform(0, JITTER))


def _notify_of_failure(delivery: Delivery, reason: str, now: datetime) -> None:
    """Notify BSCCo that a delivery was given up, at most once a day for each channel."""
    if delivery.notice and delivery.notice.kind == NoticeKind.DELIVERY_FAILED:
        return  # Otherwise each such notice that failed would raise another.
    notify(
        NoticeKind.DELIVERY_FAILED,
        [Role.BSCCO],
        f"A delivery to {delivery.destination} was given up at attempt {delivery.attempts}. "
        f"{reason}\nResend it from the list of exhausted deliveries, which shows any others.",
        key=f"{delivery.webhook_id or 'mail'}:{now.date()}",
        now=now,
        link=f"{reverse('admin:notices_delivery_changelist')}?status__exact={DeliveryStatus.EXHAUSTED}",
    )
