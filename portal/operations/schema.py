"""Whether the database has the schema that this code was written for.

On any other schema, a process would fail on some requests, and on others write less than it should.
"""

from functools import cache

from django.db import ProgrammingError, connection
from django.db.migrations.loader import MigrationLoader

BEHIND = "The database has not been migrated to this version: run midp-portal init."
AHEAD = "The database has been migrated by a later version. Run that version, or restore a backup."


@cache
def known_migrations() -> frozenset[tuple[str, str]]:
    """Return the running code's migrations, as (app, name).

    Call this at start-up, before an upgrade can replace the files that it reads.
    """
    return frozenset(MigrationLoader(None).graph.nodes)


def mismatch() -> str | None:
    """Return AHEAD or BEHIND if the database's migrations are not this code's, or else None."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT app, name FROM django_migrations")
            applied = set(cursor.fetchall())
    except ProgrammingError:  # PostgreSQL has no such table.
        return BEHIND
    return mismatch_with(applied)


def mismatch_with(applied: set[tuple[str, str]]) -> str | None:
    """Compare applied migrations, as (app, name), with this code's. Return as `mismatch` does."""
    known = known_migrations()
    our_apps = {app for app, _ in known}
    if any(app in our_apps for app, _ in applied - known):
        return AHEAD
    return BEHIND if known - applied else None
