"""A backup that any later version restores, into SQLite or PostgreSQL.

It is a zip file: `manifest.json` with the migrations applied, one JSON Lines file for each table,
and the data folder's own files. Reports and documents are in the tables.
"""

import base64
import json
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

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
                with archive.open(
                    f"tables/{model._meta.db_table}.jsonl", "w", force_zip64=True
                ) as file:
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
        for table in (model._meta.db_table for model in models):
            with archive.open(f"tables/{table}.jsonl") as file:
                held, listed = sum(1 for _ in file) - 1, manifest["rows"][table]
            if held != listed:
                raise CommandError(
                    f"This backup is not whole: {table} has {held:,} rows, and should have "
                    f"{listed:,}. Nothing was changed."
                )
        if executor.loader.applied_migrations.keys() - set(wanted) or _is_in_use():
            raise CommandError("The database is not empty. Restore into a new one, without init.")
        graph = executor.loader.graph
        executor.migrate([key for key in wanted if not _has_successor(graph, key, wanted)])
        with transaction.atomic(), connection.cursor() as cursor:
            for model in models:
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
            for model in models:
                with archive.open(f"tables/{model._meta.db_table}.jsonl") as file:
                    _load(model, file, cursor)
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
        _restore_files(archive)
    call_command("migrate", interactive=False, verbosity=0)
    return sum(manifest["rows"].values())


@contextmanager
def _snapshot() -> Iterator[None]:
    """Not `atomic`, which on SQLite would keep every writer waiting."""
    sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED" if sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def _models(executor: MigrationExecutor, migrations: list[tuple[str, str]]) -> list[Any]:
    apps = executor.loader.project_state(migrations).apps
    return [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]


def _has_successor(graph: Any, key: tuple[str, str], among: list[tuple[str, str]]) -> bool:
    return any(child.key in among for child in graph.node_map[key].children)


def _dump(model: Any, file: Any) -> int:
    fields = model._meta.local_concrete_fields
    names = [field.attname for field in fields]
    file.write(json.dumps(names).encode() + b"\n")
    rows = model._base_manager.order_by("pk").values_list(*names).iterator(_batch_size(fields))
    encode, count = json.JSONEncoder(default=_encode_value).encode, 0
    for count, row in enumerate(rows, start=1):  # noqa: B007
        file.write(encode(row).encode() + b"\n")
    return count


def _batch_size(fields: list[Any]) -> int:
    """A row that holds a file can be 25 MB."""
    return 8 if any(field.get_internal_type() == "BinaryField" for field in fields) else 2000


def _encode_value(value: Any) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _load(model: Any, file: Any, cursor: Any) -> None:
    fields = [model._meta.get_field(name) for name in json.loads(next(file))]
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
    with connection.cursor() as cursor:
        for table in set(_SIGNS_OF_USE) & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def _restore_files(archive: zipfile.ZipFile) -> None:
    for name in archive.namelist():
        folder, _, own_name = name.rpartition("/")
        if name == "home/secret-key" or (folder == "home/mail" and own_name.strip(".")):
            target = settings.MIDP_HOME / name.removeprefix("home/")
            target.parent.mkdir(exist_ok=True)
            target.touch(mode=0o600)
            target.write_bytes(archive.read(name))
