"""Long jobs run one at a time, so that they never take every worker from deadlines and runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from midp.common.leases import renewing, take_sole_lease
from midp.common.ledger import Clock
from midp.oversight.models import Lease

LEASE = timedelta(minutes=2)


@contextmanager
def long_job(clock: Clock) -> Iterator[bool]:
    """Try to take the one lease on long jobs, and yield whether it was taken.

    The lease is renewed while the block runs, and lapses if the process dies.
    """
    lease = take_sole_lease(Lease, "until", LEASE, clock())
    if lease is None:
        yield False
        return
    try:
        with renewing(LEASE, lambda: lease.renew(clock())):
            yield True
    finally:
        lease.release()
