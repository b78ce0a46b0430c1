from celery import shared_task
from django.utils import timezone

from midp.runs import execute


@shared_task
def execute_run(run_id: int) -> None:
    execute.execute(run_id, clock=timezone.now)


@shared_task
def sweep_runs() -> None:
    execute.requeue_unfinished(timezone.now())
