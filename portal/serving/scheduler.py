"""The scheduler that Celery beat runs."""

from datetime import UTC, datetime

from celery import beat


class Scheduler(beat.Scheduler):
    """A scheduler that sends every periodic task at start-up, and then on its schedule.

    It thus catches up after an outage, and needs no file of when each task last ran.
    """

    def setup_schedule(self) -> None:
        self.merge_inplace(self.app.conf.beat_schedule)
        for entry in self.schedule.values():
            entry.last_run_at = datetime(2000, 1, 1, tzinfo=UTC)
