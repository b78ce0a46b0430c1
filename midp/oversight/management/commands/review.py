import json
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from midp.common.commands import PortalCommand
from midp.oversight.requests import ReviewForm


class Command(PortalCommand):
    help = "The figures for the review of the statement (T1.5.4). Nothing stored changes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--from", metavar="DATE", help="default: 1 August of the latest whole review year"
        )
        parser.add_argument("--to", metavar="DATE", help="included; default: 31 July of that year")
        parser.add_argument("--threshold", metavar="MWH", help="what if every threshold were this")
        parser.add_argument("--statement", metavar="VERSION", help="what if this version governed")
        parser.add_argument("--json", action="store_true", help="print the whole pack as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        query = {name: options[name] for name in ("from", "to", "threshold", "statement")}
        form = ReviewForm(query, None, timezone.now())
        if not form.is_valid():
            raise CommandError(
                " ".join(f"--{name}: {said[0]}" for name, said in form.errors.items())
            )
        report, (first, last) = form.report(), form.days
        if options["json"]:
            self.stdout.write(json.dumps({"from": str(first), "to": str(last)} | report.as_json()))
            return
        self.stdout.write(f"Market Index Data from {first} to {last}\n\n")
        for row in zip(*report.tables["providers"].sheet(), strict=True):
            self.stdout.write(f"{row[0]!s:<22}" + "".join(f"{cell!s:>18}" for cell in row[1:]))
        self.stdout.write("\n" + "\n".join(report.notes))
