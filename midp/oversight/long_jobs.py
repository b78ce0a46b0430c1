"""Long jobs run one at a time, so that they never take every worker from deadlines and runs."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from midp.common.leases import renewing
from midp.common.ledger import Clock
from midp.oversight.models import Lease

LEASE = timedelta(minutes=2)


@contextmanager
def long_job(clock: Clock) -> Iterator[bool]:
    """Whether it is our turn. The lease is renewed while we live, and lapses if we die."""
    now, holder = clock(), uuid.uuid4().hex
    Lease.objects.get_or_create(pk=1, defaults={"until": now})
    if not Lease.objects.filter(until__lte=now).update(until=now + LEASE, holder=holder):
        yield False
        return
    ours = Lease.objects.filter(holder=holder)
    try:
        with renewing(LEASE, lambda: ours.update(until=clock() + LEASE)):
            yield True
    finally:
        ours.update(until=now)
