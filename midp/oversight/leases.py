"""Long jobs run one at a time, so that they never take every worker from deadlines and runs."""

import logging
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import Error, connection

from midp.common.ledger import Clock
from midp.oversight.models import Lease

logger = logging.getLogger(__name__)

LEASE = timedelta(minutes=2)


@contextmanager
def long_job(clock: Clock) -> Iterator[bool]:
    """Whether it is our turn. The lease is renewed while we live, and lapses if we die."""
    now, holder = clock(), uuid.uuid4().hex
    Lease.objects.get_or_create(pk=1, defaults={"until": now})
    if not Lease.objects.filter(until__lte=now).update(until=now + LEASE, holder=holder):
        yield False
        return
    ours, done = Lease.objects.filter(holder=holder), threading.Event()

    def renew() -> None:
        while not done.wait(LEASE.total_seconds() / 4):
            try:
                ours.update(until=clock() + LEASE)
            except Error as error:
                logger.warning("The lease on long jobs could not be renewed: %s", error)
            finally:
                connection.close()

    renewer = threading.Thread(target=renew, daemon=True)
    renewer.start()
    try:
        yield True
    finally:
        done.set()
        renewer.join()
        ours.update(until=now)
