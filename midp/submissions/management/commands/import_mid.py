"""The `import_mid` command, which loads files of historical Market Index Data."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from midp.common.commands import PortalCommand, progress, stop_printing
from midp.common.dates import parse_day
from midp.common.findings import Refused, summary_lines
from midp.reading.limits import MAX_BYTES
from midp.submissions.intake.history import ImportResult, import_history
from midp.submissions.layouts.options import add_choices, parse_choices
from midp.submissions.models import Feed
from settlement.decimals import volume_text


class Command(PortalCommand):
    help = "Load historical Market Index Data for all providers. Repeating it changes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", metavar="FILE", nargs="+", type=Path)
        parser.add_argument(
            "--feed",
            choices=Feed.values,
            default=Feed.DAILY,
            help="daily for settlement (the default), or period for what the BMRA was sent",
        )
        parser.add_argument("--provider", metavar="ID", help="for a file that names none")
        parser.add_argument("--date", type=parse_day, help="for a file that has no dates")
        parser.add_argument("--sheet", help="which sheet of a workbook, if several fit")
        parser.add_argument(
            "--again",
            action="store_true",
            help="apply rows that were loaded before too, in place of any imported since",
        )
        add_choices(parser)

    def handle(self, *, files: list[Path], feed: str, **options: Any) -> None:
        scope = {
            "provider": options["provider"],
            "settlement_date": options["date"],
            "sheet": options["sheet"],
            "choices": parse_choices(options["zone"], options["times"], options["column"]),
            "again": options["again"],
        }
        refused = []
        for path in files:
            try:
                with path.open("rb") as file:
                    content = file.read(MAX_BYTES + 1)  # Enough to know that it is too large.
                with progress(100, "%") as report:
                    result = import_history(
                        content,
                        path.name,
                        clock=timezone.now,
                        feed=Feed(feed),
                        report=report,
                        **scope,
                    )
                    report(100)
            except (OSError, Refused) as error:
                self.stderr.write(f"{path}: {error}")
                refused.append(str(path))
                continue
            try:
                self._report(path, result)
                self.stdout.flush()
            except BrokenPipeError:
                stop_printing()
        if refused:
            raise CommandError(f"Nothing was loaded from {', '.join(refused)}.")

    def _report(self, path: Path, result: ImportResult) -> None:
        """Print a loaded file's warnings, its counts of rows, and each provider's totals."""
        for finding in summary_lines(result.findings):
            self.stderr.write(f"{path}: {finding}")
        self.stdout.write(
            f"{path}: {len(result.rows)} rows, {result.added} new, {result.altered} changed"
        )
        self.stdout.write(f"  Taken as {result.taken_as}.")
        for provider in sorted({row.provider for row in result.rows}):
            volumes = [row.volume for row in result.rows if row.provider == provider]
            zeros = sum(not volume for volume in volumes)
            self.stdout.write(
                f"  {provider}: {volume_text(sum(volumes))} MWh, {zeros} zero periods"
            )
