from celery import shared_task
from django.utils import timezone

from midp.statements.due import send_reminders


@shared_task
def sweep_standing_data() -> None:
    send_reminders(timezone.now)
