from celery import shared_task
from django.utils import timezone

from midp.common.queue import enqueue
from midp.oversight.long_jobs import long_job
from midp.oversight.models import Verification
from midp.oversight.performance import monthly
from midp.oversight.verification import verify


@shared_task
def sweep_oversight() -> None:
    with long_job(timezone.now) as ours:
        if not ours:
            return
        monthly.send_performance_reports(timezone.now)
        verify.carry_out(timezone.now)
    # Asked after letting go, as calls that came meanwhile were turned away.
    if Verification.objects.filter(finished_at=None).exists():
        enqueue("midp.oversight.tasks.sweep_oversight")
