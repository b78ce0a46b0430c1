"""Leases: claims on work that lapse by themselves, so that a dead worker blocks nothing for long.

A lease is a column of a row that holds the instant at which the claim ends. It is taken by one
conditional UPDATE, so of two processes that try at once, only one succeeds.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Generic, TypeVar

from django.db import Error, connection
from django.db.models import Model, QuerySet

logger = logging.getLogger(__name__)

RENEWALS_PER_LEASE = 4

Leased = TypeVar("Leased", bound=Model)


@dataclass
class RowLease(Generic[Leased]):
    """A lease that this process has taken. `column` is the one that holds its end."""

    row: QuerySet[Leased]
    column: str
    length: timedelta
    until: datetime

    def if_held(self) -> QuerySet[Leased]:
        """Select the row, or nothing if the lease has lapsed and another process has taken it."""
        return self.row.filter(**{self.column: self.until})

    def renew(self, now: datetime) -> bool:
        """Extend the lease to its full length from `now`, and say whether it was still held."""
        return self._end_at(now + self.length)

    def release(self) -> None:
        """End the lease, so that another process can take it at once."""
        self._end_at(self.until - self.length)

    def _end_at(self, until: datetime) -> bool:
        is_held = bool(self.if_held().update(**{self.column: until}))
        if is_held:
            self.until = until
        return is_held


def take_lease(
    among: QuerySet[Leased],
    pk: int,
    column: str,
    length: timedelta,
    now: datetime,
    **changes: object,
) -> RowLease[Leased] | None:
    """Lease the row `pk`, or return None if it is already leased or is not in `among`.

    `changes` are set in the same statement.
    """
    until = now + length
    if not not_leased(among, column, now).filter(pk=pk).update(**{column: until}, **changes):
        return None
    return RowLease(among.model._default_manager.filter(pk=pk), column, length, until)


def take_sole_lease(
    model: type[Leased], column: str, length: timedelta, now: datetime
) -> RowLease[Leased] | None:
    """Lease the only row of a table, for work that just one process may do at a time."""
    model._default_manager.get_or_create(pk=1, defaults={column: now})
    return take_lease(model._default_manager.all(), 1, column, length, now)


def not_leased(rows: QuerySet[Leased], column: str, now: datetime) -> QuerySet[Leased]:
    """Select the rows whose lease has ended, or that have never had one."""
    return rows.exclude(**{f"{column}__gt": now})


@contextmanager
def renewing(lease: timedelta, renew: Callable[[], object]) -> Iterator[None]:
    """Call `renew` from another thread, several times in each `lease`, until the block ends."""
    done = threading.Event()

    def keep_renewing() -> None:
        while not done.wait(lease.total_seconds() / RENEWALS_PER_LEASE):
            try:
                renew()
            except Error as error:
                logger.warning("A lease could not be renewed: %s", error)
            finally:
                connection.close()

    renewer = threading.Thread(target=keep_renewing, daemon=True)
    renewer.start()
    try:
        yield
    finally:
        done.set()
        renewer.join()
