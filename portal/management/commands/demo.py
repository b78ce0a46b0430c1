"""The `demo` command, which makes up a month of data and serves it."""

from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from portal.demo.prepare import Account, prepare, write_sample
from portal.operations.database import migrate
from portal.serving.supervisor import LOOPBACK, serve


class Command(BaseCommand):
    help = "Set up a demonstration with made-up data in a folder of its own, and serve it."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError("Run `midp-portal demo`, which keeps made-up data apart.")
        self.stdout.write(f"Making up a month of data in {settings.MIDP_HOME} ...")
        migrate()
        # Read first: if midnight passes meanwhile, the story has not reached the end of a new day.
        today = timezone.localdate()
        accounts = prepare(timezone.now)
        sample = write_sample(settings.MIDP_HOME, today)
        serve(port, partial(self._welcome, port, accounts, sample))

    def _welcome(self, port: int, accounts: list[Account], sample: Path) -> None:
        """Print the demonstration's address, its accounts and the path of the sample report."""
        lines = [
            "",
            f"The demonstration is at http://{LOOPBACK}:{port}/ and all its data is made up.",
            "",
            f"{'Username':<14}{'Password':<18}API token",
            *(f"{each.username:<14}{each.password:<18}{each.token}" for each in accounts),
            "",
            f"Sign in as midp and upload this sample report: {sample}",
            "Ctrl-C stops the demonstration.",
        ]
        self.stdout.write("\n".join(lines))
        self.stdout.flush()
