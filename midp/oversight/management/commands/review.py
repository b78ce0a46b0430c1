"""The `review` command, which prints the figures for the annual review."""

import json
from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from midp.common.arguments import parse_threshold
from midp.common.commands import PortalCommand
from midp.common.dates import check_range, parse_day
from midp.oversight.review.pack import LONGEST, review, review_year
from midp.oversight.review.what_if import Proposal
from midp.statements.models import Statement
from settlement.calendar import settlement_day


class Command(PortalCommand):
    help = "The figures for the review of the statement (T1.5.4). Nothing stored changes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        for name, default in (("--from", "1 August"), ("--to", "31 July")):
            text = f"included; default: {default} of the latest whole review year"
            parser.add_argument(name, metavar="DATE", type=parse_day, help=text)
        parser.add_argument(
            "--threshold",
            metavar="MWH",
            type=parse_threshold,
            help="what if every threshold were this",
        )
        parser.add_argument(
            "--statement", metavar="VERSION", type=int, help="what if this version governed"
        )
        parser.add_argument("--json", action="store_true", help="print the whole pack as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        now = timezone.now()
        year_start, year_end = review_year(settlement_day(now))
        first, last = options["from"] or year_start, options["to"] or year_end
        check_range(first, last, longest=LONGEST)
        statement = Statement.objects.filter(version=options["statement"]).first()
        if options["statement"] is not None and statement is None:
            raise CommandError(f"--statement: There is no version {options['statement']}.")
        proposal = Proposal(options["threshold"], statement)
        report = review(first, last, None, None if proposal == Proposal() else proposal, now=now)
        if options["json"]:
            self.stdout.write(json.dumps({"from": str(first), "to": str(last)} | report.as_json()))
            return
        self.stdout.write(f"Market Index Data from {first} to {last}\n\n")
        # The table is printed on its side, with a column for each provider.
        for heading, *cells in zip(*report.tables["providers"].sheet(), strict=True):
            self.stdout.write(f"{heading!s:<22}" + "".join(f"{cell!s:>18}" for cell in cells))
        self.stdout.write("\n" + "\n".join(report.notes))
