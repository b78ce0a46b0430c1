"""Whether the database has the schema that this code was written for.

A process with another would fail on some requests, and on others write less than it should.
"""

from functools import cache

from django.db import ProgrammingError, connection
from django.db.migrations.loader import MigrationLoader

BEHIND = "The database has not been migrated to this version: run midp-portal init."
AHEAD = "The database has been migrated by a later version. Run that version, or restore a backup."


@cache
def known_migrations() -> frozenset[tuple[str, str]]:
    """Those of the running code. Ask at start, before an upgrade can replace its files."""
    return frozenset(MigrationLoader(None).graph.nodes)


def mismatch() -> str | None:
    """What is wrong with the schema. None if nothing is."""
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
