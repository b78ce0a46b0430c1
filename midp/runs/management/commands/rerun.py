"""The `rerun` command, which settles a range of days again."""

import time
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from midp.common.commands import PortalCommand, progress
from midp.common.dates import check_range, parse_day
from midp.runs.models import RunStatus, RunType
from midp.runs.settling.publishing import EXPLANATIONS, Unpublished, reasons_unpublished_on
from midp.runs.settling.reruns import RerunProgress


class Command(PortalCommand):
    help = "Start a run for each day of a range, and wait for the workers. Repeat it to resume."

    def add_arguments(self, parser: ArgumentParser) -> None:
        for name in ("--from", "--to"):
            parser.add_argument(name, metavar="DATE", type=parse_day, required=True)
        parser.add_argument("--type", choices=RunType.values, required=True)

    def handle(self, *args: Any, **options: Any) -> None:
        check_range(options["from"], options["to"])
        work = RerunProgress(
            options["from"], options["to"], RunType(options["type"]), clock=timezone.now
        )
        self.stdout.write(
            f"{'Resuming' if work.resumed else 'Starting'}: {len(work.waiting)} of "
            f"{len(work.days)} days to start. This waits for the workers, so they must be running."
        )
        self.stdout.flush()
        try:
            with progress(len(work.days), "day") as report:
                work.carry_on(report, lambda: time.sleep(0.1))
        except KeyboardInterrupt:
            raise CommandError("Stopped. Give the same command to resume.") from None
        runs, reasons_unpublished = work.latest_runs(), reasons_unpublished_on(work.days)
        failed = {run.settlement_date: run.error for run in runs if run.status == RunStatus.FAILED}
        faults = work.blocked | failed
        for run in runs:
            why_not = reasons_unpublished[run]
            if why_not and why_not not in (Unpublished.INTERIM, Unpublished.UNFINISHED):
                self.stderr.write(f"{run} is not published. {EXPLANATIONS[why_not]}")
        for day, reason in sorted(faults.items()):
            self.stderr.write(f"{day}: {reason}")
        self.stdout.write(f"Days complete: {len(work.days) - len(faults)}.")
        if faults:
            raise CommandError(f"Days not settled: {len(faults)}.")
