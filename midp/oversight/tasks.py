from celery import shared_task
from django.utils import timezone

from midp.oversight.performance import monthly
from midp.oversight.verification import verify


@shared_task
def sweep_oversight() -> None:
    monthly.send_performance_reports(timezone.now)
    verify.carry_out(timezone.now)
