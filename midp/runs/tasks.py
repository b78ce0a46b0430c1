from celery import shared_task
from django.utils import timezone

from midp.runs.indicative import sweep
from midp.runs.settling import execute
from midp.runs.timetable import schedule


@shared_task
def execute_run(run_id: int) -> None:
    execute.execute(run_id, clock=timezone.now)


@shared_task
def sweep_runs() -> None:
    execute.requeue_unfinished(timezone.now())
    schedule.start_due_runs(clock=timezone.now)


@shared_task
def sweep_indicative() -> None:
    sweep.sweep(clock=timezone.now)
