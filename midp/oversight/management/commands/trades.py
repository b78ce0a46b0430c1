"""The `trades` command, which turns a file of trades into a daily report."""

from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from midp.common.commands import PortalCommand
from midp.common.garbage_collection import collector_paused
from midp.common.output.spreadsheets import csv_lines
from midp.oversight.trades.calculation import Calculation
from midp.oversight.trades.files import MAX_BYTES, read_trades


class Command(PortalCommand):
    help = "Print the daily report that a file of trades gives (T1.5.2(b)). Nothing is stored."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--provider", metavar="ID", required=True, type=str.upper)
        for name in ("--from", "--to"):
            parser.add_argument(name, metavar="DATE", type=date.fromisoformat)
        parser.add_argument(
            "--reasons", metavar="CSV", type=Path, help="write each trade's reason here"
        )

    @collector_paused()
    def handle(self, *args: Any, **options: Any) -> None:
        try:
            with options["file"].open("rb") as file:
                trades = read_trades(file.read(MAX_BYTES + 1), provider=options["provider"])
            calculation = Calculation(trades, options["provider"], options["from"], options["to"])
            if options["reasons"]:
                with options["reasons"].open("w", encoding="utf-8", newline="") as reasons:
                    reasons.writelines(csv_lines(calculation.reasons()))
        except OSError as error:
            raise CommandError(f"Cannot use {error.filename}: {error.strerror}.") from None
        self.stdout.write(calculation.daily_report().decode(), ending="")
        for finding in calculation.warnings():
            self.stderr.write(str(finding))
        for row in calculation.report().tables["reasons"].rows:
            self.stderr.write(f"{row['trades']:>9,} {row['reason'].value}: {row['meaning']}", str)
