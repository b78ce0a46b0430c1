"""Settling a range of days again, across the workers."""

from collections.abc import Callable
from datetime import date

from midp.common.findings import Conflict
from midp.common.ledger import Clock, ledger
from midp.runs.models import Rerun, Run, RunType
from midp.runs.settling import publishing
from midp.runs.settling.inputs import RunInputs, preview_run
from midp.runs.settling.start import start_run
from settlement import calendar

# Enough to keep workers busy, and few enough that deadlines and notices do not queue behind them.
IN_FLIGHT = 16


class RerunProgress:
    """Starts a run for each day of a range, a few at a time, and tracks how far it has got.

    The runs that it started are recorded in a Rerun, so asking for the same range again resumes it.
    A day is then run again if its inputs have changed, or its run failed, is void or was cut off
    early. `waiting` has the days still to start, and `blocked` why any could not be.
    """

    def __init__(self, first: date, last: date, run_type: RunType, *, clock: Clock) -> None:
        self.clock = clock
        with ledger(clock):
            self.rerun, created = Rerun.objects.get_or_create(
                first_date=first, last_date=last, run_type=run_type, finished_at=None
            )
        self.resumed = not created
        self.days = calendar.days(first, last)
        self.waiting = [day for day in reversed(self.days) if not self._is_done(day)]
        self.blocked: dict[date, str] = {}

    def carry_on(self, report: Callable[[int], object], pause: Callable[[], object]) -> None:
        """Start the waiting days, and return when every day has finished or is blocked.

        `report` is called with the count of days done, and `pause` whenever there is nothing to do
        but wait. The Rerun is marked finished unless a day is blocked.
        """
        while (running := self.rerun.runs.unfinished().count()) or self.waiting:
            report(len(self.days) - len(self.waiting) - running)
            if running >= IN_FLIGHT or not self.waiting:
                pause()
            else:
                self._start(self.waiting.pop())
        report(len(self.days))
        if not self.blocked:
            Rerun.objects.filter(pk=self.rerun.pk).update(finished_at=self.clock())

    def latest_runs(self) -> list[Run]:
        """Return the last run started for each day that is not blocked, in order of day."""
        by_day = {run.settlement_date: run for run in self.rerun.runs.order_by("id")}
        return [by_day[day] for day in sorted(by_day) if day not in self.blocked]

    def _is_done(self, day: date) -> bool:
        """Say whether this rerun has a run of the day that serves and has its current inputs."""
        run = self.rerun.runs.filter(publishing.SERVING, settlement_date=day).first()
        if run is None:
            return False
        return (
            RunInputs.pinned_by(run) == preview_run(day, RunType(run.run_type), self.clock()).inputs
        )

    def _start(self, day: date) -> None:
        try:
            with ledger(self.clock) as now:
                # The same command may be running twice.
                if not self._is_done(day):
                    run_type = RunType(self.rerun.run_type)
                    self.rerun.runs.add(
                        start_run(day, run_type, started_by=None, clock=lambda: now)
                    )
        except Conflict as conflict:
            self.blocked[day] = conflict.findings[0].message
