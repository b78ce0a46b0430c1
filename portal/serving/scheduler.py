"""The scheduler that Celery beat runs."""

from datetime import UTC, datetime

from celery import beat


class Scheduler(beat.Scheduler):
    """Sends every task at start-up, to catch up after an outage, and so needs no state file."""

    def setup_schedule(self) -> None:
        self.merge_inplace(self.app.conf.beat_schedule)
        for entry in self.schedule.values():
            entry.last_run_at = datetime(2000, 1, 1, tzinfo=UTC)
