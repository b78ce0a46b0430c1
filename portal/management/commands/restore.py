"""The `restore` command, which fills an empty database from a backup."""

from pathlib import Path
from typing import Any
from zipfile import BadZipFile
from zlib import error as zlib_error

from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import DataError, IntegrityError

from portal.operations.backups import restore

# What reading a zip file, its JSON or its rows raises when they are not what was written.
_DAMAGE = (
    BadZipFile,
    zlib_error,
    EOFError,
    RuntimeError,
    StopIteration,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    FieldDoesNotExist,
    ValidationError,
    IntegrityError,
    DataError,
)


class Command(BaseCommand):
    help = "Fill an empty database, SQLite or PostgreSQL, from a backup."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            rows = restore(file)
        except OSError as error:
            raise CommandError(f"Cannot restore {file}: {error.strerror}.") from None
        except _DAMAGE:
            raise CommandError(f"{file} is not a whole backup.") from None
        self.stdout.write(f"Restored {rows:,} rows. Check them with: midp-portal verify")
