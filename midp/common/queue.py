"""Queue a Celery task once the transaction has committed."""

import logging
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache, partial

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)

LONGEST_WAIT_SECONDS = 0.1  # How long a caller waits for Redis to accept a message.
BACKLOG = 8  # The most messages that may be waiting to be sent.


def enqueue(task: str, *ids: int | str) -> None:
    """Queue the named task, with `ids` as its arguments, once the transaction commits.

    A failure to queue it never raises. The database already holds the work and a sweep will find
    it, so a broker that is down must not cost the caller its receipt.
    """

    def send() -> None:
        try:
            # Loaded only now, as most commands never queue anything.
            import_string(settings.QUEUE_APP).send_task(task, args=ids)
        except Exception as error:
            logger.warning("Could not queue %s, so it waits for a sweep: %s", task, error)

    if settings.REDIS_URL:
        transaction.on_commit(partial(_sender_for(os.getpid()).submit, send))
    else:
        transaction.on_commit(send)


class _Sender:
    """Sends to Redis from a thread of its own, so that a broker which hangs blocks no caller."""

    def __init__(self) -> None:
        self.pool = ThreadPoolExecutor(1)
        self.free_slots = threading.BoundedSemaphore(BACKLOG)

    def submit(self, send: Callable[[], None]) -> None:
        """Call `send` in the thread and wait briefly for it. Drop it if the backlog is full."""
        if self.free_slots.acquire(blocking=False):  # Otherwise it is left to a sweep.
            sending = self.pool.submit(send)
            sending.add_done_callback(lambda _: self.free_slots.release())
            wait([sending], LONGEST_WAIT_SECONDS)


@cache
def _sender_for(process: int) -> _Sender:
    """Return the sender of the process with this id. A thread does not survive a fork."""
    return _Sender()
