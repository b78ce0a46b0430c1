"""The Celery tasks for runs and indicative prices."""

from celery import shared_task
from django.utils import timezone

from midp.runs.indicative import sweep
from midp.runs.settling import execute
from midp.runs.timetable import schedule


@shared_task
def execute_run(run_id: int) -> None:
    """Calculate a run and store its results."""
    execute.execute(run_id, clock=timezone.now)


@shared_task
def sweep_runs() -> None:
    """Queue again the unfinished runs that no worker holds, and start those that are due."""
    execute.requeue_unfinished(timezone.now())
    schedule.start_due_runs(clock=timezone.now)


@shared_task
def sweep_indicative() -> None:
    """Bring indicative prices up to date."""
    sweep.sweep(clock=timezone.now)
