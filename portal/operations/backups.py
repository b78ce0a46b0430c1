"""A backup that any later version restores, into SQLite or PostgreSQL.

It is a zip file: `manifest.json` with the migrations applied, one JSON Lines file for each table,
and the data folder's own files. Reports and documents are in the tables.
"""

import base64
import json
import os
import tempfile
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.backends.utils import CursorWrapper
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.graph import MigrationGraph
from django.db.models import Field, Model

from portal.operations import schema

FORMAT = 1
_FILES = ("secret-key", "mail/*")
# A database that has rows in none of these holds nothing that a restore could destroy.
_SIGNS_OF_USE = ("audit_entry", "access_user", "statements_statement", "submissions_submission")


def back_up(path: Path) -> int:
    """Write one consistent snapshot while the portal runs, and return its number of rows."""
    executor = MigrationExecutor(connection)
    if schema.mismatch() == schema.AHEAD:
        raise CommandError(schema.AHEAD)
    applied = sorted(executor.loader.applied_migrations.keys() & executor.loader.graph.nodes)
    counts = {}
    # Readable by its owner alone, and under its name only once it is whole.
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".backup-") as draft:
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive, _snapshot():
            for model in _models(executor, applied):
                with archive.open(_table_file(model), "w", force_zip64=True) as file:
                    counts[model._meta.db_table] = _dump(model, file)
            for file_path in (each for name in _FILES for each in settings.MIDP_HOME.glob(name)):
                archive.write(file_path, f"home/{file_path.relative_to(settings.MIDP_HOME)}")
            manifest = {"format": FORMAT, "migrations": applied, "rows": counts}
            archive.writestr("manifest.json", json.dumps(manifest))
        draft.flush()
        os.fsync(draft.fileno())
        os.link(draft.name, path)
    return sum(counts.values())


def restore(path: Path) -> int:
    """Rebuild the schema that the backup had, fill it, and then migrate it to this version's."""
    with zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        wanted = [(app, name) for app, name in manifest["migrations"]]
        executor = MigrationExecutor(connection)
        if manifest["format"] > FORMAT or set(wanted) - executor.loader.graph.nodes.keys():
            raise CommandError("This backup was made by a later version. Upgrade first.")
        if archive.testzip():
            raise CommandError("This backup is damaged. Nothing was changed.")
        models = _models(executor, wanted)
        _check_row_counts(archive, models, manifest["rows"])
        if executor.loader.applied_migrations.keys() - set(wanted) or _is_in_use():
            raise CommandError("The database is not empty. Restore into a new one, without init.")
        graph = executor.loader.graph
        executor.migrate([key for key in wanted if not _has_successor(graph, key, wanted)])
        _restore_tables(archive, models)
        _restore_files(archive)
    call_command("migrate", interactive=False, verbosity=0)
    return sum(manifest["rows"].values())


def _table_file(model: type[Model]) -> str:
    return f"tables/{model._meta.db_table}.jsonl"


def _check_row_counts(
    archive: zipfile.ZipFile, models: list[type[Model]], listed_rows: Mapping[str, int]
) -> None:
    """Refuse a backup in which any table has more or fewer rows than the manifest lists."""
    for model in models:
        table = model._meta.db_table
        with archive.open(_table_file(model)) as file:
            held = sum(1 for _ in file) - 1  # The first line names the columns.
        if held != listed_rows[table]:
            raise CommandError(
                f"This backup is not whole: {table} has {held:,} rows, and should have "
                f"{listed_rows[table]:,}. Nothing was changed."
            )


def _restore_tables(archive: zipfile.ZipFile, models: list[type[Model]]) -> None:
    """Replace the rows of every table with the backup's, in one transaction."""
    with transaction.atomic(), connection.cursor() as cursor:
        for model in models:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        for model in models:
            with archive.open(_table_file(model)) as file:
                _load(model, file, cursor)
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)


@contextmanager
def _snapshot() -> Iterator[None]:
    """Read the database as it is at one moment, until the block ends.

    This does not use `atomic`, which on SQLite would keep every writer waiting.
    """
    sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED" if sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _models(executor: MigrationExecutor, migrations: list[tuple[str, str]]) -> list[type[Model]]:
    """Return the model of every table, as it was once these migrations had been applied."""
    apps = executor.loader.project_state(migrations).apps
    return [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]


def _has_successor(
    graph: MigrationGraph, key: tuple[str, str], among: list[tuple[str, str]]
) -> bool:
    """Return whether any migration in `among` depends directly on this one."""
    return any(child.key in among for child in graph.node_map[key].children)


def _dump(model: type[Model], file: IO[bytes]) -> int:
    """Write a table as JSON Lines, with the column names first, and return its number of rows."""
    fields = model._meta.local_concrete_fields
    names = [field.attname for field in fields]
    file.write(json.dumps(names).encode() + b"\n")
    rows = model._base_manager.order_by("pk").values_list(*names).iterator(_batch_size(fields))
    encode, count = json.JSONEncoder(default=_encode_value).encode, 0
    for row in rows:
        file.write(encode(row).encode() + b"\n")
        count += 1
    return count


def _batch_size(fields: Sequence["Field[Any, Any]"]) -> int:
    """Return how many rows to hold at once: few if they hold files, which can be 25 MB each."""
    return 8 if any(field.get_internal_type() == "BinaryField" for field in fields) else 2000


def _encode_value(value: object) -> str:
    """Return as text a value that JSON has no type for. Bytes become base64."""
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _load(model: type[Model], file: IO[bytes], cursor: CursorWrapper) -> None:
    """Insert the rows that `_dump` wrote."""
    fields: list[Any] = [model._meta.get_field(name) for name in json.loads(next(file))]
    quote = connection.ops.quote_name
    insert = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(quote(f.column) for f in fields)}) "
        f"VALUES ({', '.join(['%s'] * len(fields))})"
    )
    rows = (
        [
            field.get_db_prep_save(field.to_python(value), cursor.db)
            for field, value in zip(fields, json.loads(line), strict=True)
        ]
        for line in file
    )
    while batch := list(islice(rows, _batch_size(fields))):
        cursor.executemany(insert, batch)


def _is_in_use() -> bool:
    """Return whether the database holds anything that a restore would destroy."""
    with connection.cursor() as cursor:
        for table in set(_SIGNS_OF_USE) & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def _restore_files(archive: zipfile.ZipFile) -> None:
    """Write the backup's secret key and mail to the data folder, and ignore any other file."""
    for name in archive.namelist():
        folder, _, own_name = name.rpartition("/")
        if name == "home/secret-key" or (folder == "home/mail" and own_name.strip(".")):
            target = settings.MIDP_HOME / name.removeprefix("home/")
            target.parent.mkdir(exist_ok=True)
            target.touch(mode=0o600)
            target.write_bytes(archive.read(name))
