"""The ledger: one lock that puts everything received, approved and cut off in a single order."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import connection, transaction

Clock = Callable[[], datetime]

_LOCK_KEY = 0x4D494450  # "MIDP"
LONGEST_WAIT = "20s"  # A request that waits longer for the lock gets 503.
LONGEST_PAUSE = "45s"  # If the holder idles longer, the server ends its session and frees the lock.
# Set for the transaction alone, which is all that PgBouncer keeps.
_TAKE_LOCK = """
    SELECT set_config('lock_timeout', %s, true),
           set_config('idle_in_transaction_session_timeout', %s, true),
           pg_advisory_xact_lock(%s)
"""


@contextmanager
def ledger(clock: Clock) -> Iterator[datetime]:
    """Open a transaction that holds the ledger's lock, and yield the instant at which it got it.

    The clock is read only once the lock is held. Otherwise a report could be stamped before a run's
    cut-off and commit after the run had pinned its inputs.
    """
    with locked():
        yield clock()


@contextmanager
def locked() -> Iterator[None]:
    """Open a transaction that holds the ledger's lock, without reading the clock.

    SQLite needs no lock of ours: its transactions are immediate, so they already take turns.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute(_TAKE_LOCK, [LONGEST_WAIT, LONGEST_PAUSE, _LOCK_KEY])
        yield
