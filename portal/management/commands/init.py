"""The `init` command, which migrates the database and starts the watch on deadlines."""

from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from midp.common.arguments import iso_date
from midp.statements.starter import install_starter
from midp.submissions.obligations.watch import watch_from
from portal.operations.database import migrate


class Command(BaseCommand):
    help = "Create or migrate the database. Safe to repeat."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--starter",
            action="store_true",
            help="add a starter statement that nominates APXMIDP and N2EXMIDP at 25 MWh",
        )
        parser.add_argument(
            "--watch-from",
            type=iso_date,
            metavar="DATE",
            help="the first Settlement Day whose deadlines are watched (default: today)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        migrate()
        if options["starter"]:
            install_starter(timezone.now)
        watch_from(options["watch_from"], today=timezone.localdate(), clock=timezone.now)
        if options["verbosity"]:
            self.stdout.write(f"The database is ready. The data folder is {settings.MIDP_HOME}.")
