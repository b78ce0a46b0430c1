"""Getting the database ready, and saying so when it is not."""

import fcntl

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from portal.operations import schema


def is_migrated() -> bool:
    """Return whether every migration has been applied.

    Raise CommandError if the database cannot be opened, or a later version has migrated it.
    """
    try:
        executor = MigrationExecutor(connection)
    except DatabaseError as error:
        raise CommandError(
            f"Cannot open the database {connection.settings_dict['NAME']}: {str(error).strip()}"
        ) from error
    if executor.loader.applied_migrations and schema.mismatch() == schema.AHEAD:
        raise CommandError(schema.AHEAD)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_migrated() -> None:
    """Raise CommandError, with what to do, unless every migration has been applied."""
    if not is_migrated():
        raise CommandError(
            f"The database {connection.settings_dict['NAME']} is not set up, or is out of date: "
            "run midp-portal init"
        )


def migrate() -> None:
    """Apply any outstanding migrations, one process at a time."""
    with (settings.MIDP_HOME / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_migrated():
            call_command("migrate", interactive=False, verbosity=0)
