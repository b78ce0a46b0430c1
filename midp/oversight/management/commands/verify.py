"""The `verify` command, which checks the whole record for tampering."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from midp.audit.trail import head
from midp.common.commands import PortalCommand
from midp.oversight.verification.verify import problems


class Command(PortalCommand):
    help = "Check the audit trail, the records and files, and replay every finished run."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--expect",
            metavar="SHA256",
            help="a hash noted earlier, which must still be in the trail",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        count = 0
        for problem in problems(options["expect"]):
            self.stdout.write(problem)
            count += 1
        if count:
            raise CommandError(f"Problems found: {count}.")
        number, sha256 = head()
        self.stdout.write(
            f"Nothing has been tampered with. The trail ends at entry {number}, {sha256}."
        )
