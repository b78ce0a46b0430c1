"""Whether there is room to store a report, found by writing a little and throwing it away."""

import logging
import os
import tempfile
from pathlib import Path

from django.conf import settings
from django.db import OperationalError, ProgrammingError, connection, transaction

logger = logging.getLogger(__name__)

PROBE_BYTES = 512 * 1024
_TEMPORARY_TABLE = """
    CREATE TEMPORARY TABLE room_probe ON COMMIT DROP AS
    SELECT repeat('x', 1000) FROM generate_series(1, 500)
"""


def has_room() -> bool:
    """Return whether the data folder, the temporary folder and the database all have room."""
    folders = {Path(settings.MIDP_HOME), Path(tempfile.gettempdir())}
    if connection.vendor == "sqlite":
        folders.add(Path(connection.settings_dict["NAME"]).parent)
    try:
        for folder in folders:
            with tempfile.TemporaryFile(dir=folder) as file:
                file.write(os.urandom(PROBE_BYTES))  # Zeros take no room on a compressing disk.
        if connection.vendor == "postgresql":
            _write_on_server()
    except (OSError, OperationalError) as error:
        logger.error("There is no room to store anything: %s", error)
        return False
    return True


def _write_on_server() -> None:
    """Write a temporary table, which fails if the PostgreSQL server's disk is full."""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(_TEMPORARY_TABLE)
    except ProgrammingError:
        logger.info("The database's disk is not checked, for want of the TEMPORARY privilege.")
