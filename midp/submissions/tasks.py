"""Celery tasks that run the sweep for deadlines and zeroings."""

import time

from celery import shared_task
from django.utils import timezone

from midp.common.queue import enqueue
from midp.submissions.obligations import sweep

BATCHES_PER_TASK = 5
# SQLite has no queue of writers: one that waits tries again every tenth of a second.
PAUSE_SECONDS = 0.11


@shared_task
def sweep_deadlines(after: int | None = None) -> None:
    """Do a few batches of the sweep, and queue this task again if there may be more.

    `after` is the number of the batch that it continues from.
    """
    for _ in range(BATCHES_PER_TASK):
        after = sweep.sweep(clock=timezone.now, after=after)
        if after is None:
            return
        time.sleep(PAUSE_SECONDS)
    if after:
        enqueue("midp.submissions.tasks.sweep_deadlines", after)


@shared_task
def record_zeroings() -> None:
    """Record a batch of new zeroings, and queue this task again if there are more."""
    if sweep.record_zeroings(clock=timezone.now):
        time.sleep(PAUSE_SECONDS)
        enqueue("midp.submissions.tasks.record_zeroings")
