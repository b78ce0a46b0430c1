"""Keep a lease alive while its holder works, so that it lapses soon after the holder dies."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, connection

logger = logging.getLogger(__name__)

RENEWALS_PER_LEASE = 4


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
