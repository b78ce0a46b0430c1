"""The Celery task that does the long oversight jobs."""

from celery import shared_task
from django.utils import timezone

from midp.common.queue import enqueue
from midp.oversight.long_jobs import long_job
from midp.oversight.models import Verification
from midp.oversight.performance import monthly
from midp.oversight.verification import verify


@shared_task
def sweep_oversight() -> None:
    """Issue the monthly reports that are due, and do the verifications that were asked for."""
    with long_job(timezone.now) as has_lease:
        if not has_lease:
            return
        monthly.send_performance_reports(timezone.now)
        verify.run_requested_verifications(timezone.now)
    # Look again after releasing the lease, as any task that started meanwhile did nothing.
    if Verification.objects.filter(finished_at=None).exists():
        enqueue("midp.oversight.tasks.sweep_oversight")
