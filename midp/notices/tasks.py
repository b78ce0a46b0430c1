"""The Celery task that empties the outbox."""

from celery import shared_task
from django.utils import timezone

from midp.notices.delivery.deliver import deliver_due


@shared_task
def sweep_deliveries() -> None:
    """Send the emails and webhook calls that are due."""
    deliver_due(timezone.now)
