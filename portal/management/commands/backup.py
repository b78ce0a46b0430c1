"""The `backup` command, which writes the database and the data folder's files to a zip file."""

from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection

from portal.operations.backups import back_up


class Command(BaseCommand):
    help = "Write every record and file to one zip file. The portal can keep running."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="it must not exist yet")

    def handle(self, *, file: Path, **options: Any) -> None:
        if file.exists():
            raise CommandError(f"{file} exists. Choose another name.")
        if not connection.introspection.table_names():
            raise CommandError("The database is empty. Check MIDP_HOME and DATABASE_URL.")
        try:
            rows = back_up(file.resolve())
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from None
        self.stdout.write(f"Wrote {rows:,} rows to {file}. It holds secrets, so keep it safe.")
