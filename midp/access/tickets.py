"""Tickets: how a request shows other web processes that it is in progress, and when it arrived.

Taking one never waits for the ledger, and a ticket ends with its holder, even one that is killed.
On PostgreSQL, which several machines may share, it is a row with a short lease. On SQLite every
write waits for the ledger, so there it is a locked file in the data folder.
"""

import fcntl
import hashlib
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from midp.access.models import Ticket
from midp.common.leases import renewing

LEASE = timedelta(seconds=4)


def ticket(queue: str, arrived_at: datetime) -> AbstractContextManager[None]:
    """Hold a ticket in the named queue until the block ends."""
    hold = _hold_file if connection.vendor == "sqlite" else _hold_row
    return hold(_digest(queue), arrived_at)


def arrivals(queue: str) -> list[datetime]:
    """Return the time of arrival of each request that holds a ticket in the named queue."""
    if connection.vendor == "sqlite":
        files = _folder().glob(f"{_digest(queue)}_*")
        return [_arrival_in_name(file) for file in files if _is_held(file)]
    rows = Ticket.objects.filter(queue=_digest(queue), expires_at__gt=timezone.now())
    return list(rows.values_list("arrived_at", flat=True))


def _digest(queue: str) -> str:
    """Hash a queue's name, which may hold a caller's text that must not become a path."""
    return hashlib.sha256(queue.encode()).hexdigest()


@contextmanager
def _hold_row(queue: str, arrived_at: datetime) -> Iterator[None]:
    """Hold a ticket as a database row, whose lease is renewed until the block ends."""

    def expiry() -> datetime:
        return timezone.now() + LEASE

    row = Ticket.objects.create(queue=queue, arrived_at=arrived_at, expires_at=expiry())
    own = Ticket.objects.filter(pk=row.pk)
    try:
        with renewing(LEASE, lambda: own.update(expires_at=expiry())):
            yield
    finally:
        abandoned = Ticket.objects.filter(expires_at__lt=timezone.now() - timedelta(days=1))
        with suppress(Error):  # The caller must still get its answer, and the lease will lapse.
            (own | abandoned).delete()


@contextmanager
def _hold_file(queue: str, arrived_at: datetime) -> Iterator[None]:
    """Hold a ticket as a locked file, whose name gives its queue and time of arrival."""
    _folder().mkdir(exist_ok=True)
    draft = _folder() / uuid.uuid4().hex
    path = draft.with_name(f"{queue}_{arrived_at.astimezone(UTC):%Y%m%dT%H%M%S.%fZ}_{draft.name}")
    with draft.open("x") as file:
        # Named only once it is locked, or another request could remove it as abandoned.
        fcntl.flock(file, fcntl.LOCK_EX)
        draft.rename(path)
        try:
            yield
        finally:
            path.unlink(missing_ok=True)


def _arrival_in_name(path: Path) -> datetime:
    _queue, arrived_at, _unique = path.name.split("_")
    return datetime.fromisoformat(arrived_at)


def _is_held(path: Path) -> bool:
    """Return whether a ticket's file is still locked, and remove it if its holder has died."""
    try:
        with path.open() as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            path.unlink()
    except BlockingIOError:
        return True
    except FileNotFoundError:
        pass
    return False


def _folder() -> Path:
    return Path(settings.MIDP_HOME) / "tickets"
