"""The Celery task that sends reminders about standing data."""

from celery import shared_task
from django.utils import timezone

from midp.statements.due import send_reminders


@shared_task
def sweep_standing_data() -> None:
    """Remind BSCCo of the review and the contracts that are falling due."""
    send_reminders(timezone.now)
