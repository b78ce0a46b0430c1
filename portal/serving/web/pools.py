"""A pool of threads and a queue for each cost, so that no kind of request delays another."""

import logging
import threading
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from midp.common.costs import Cost

logger = logging.getLogger(__name__)

Job = Callable[[], None]


class Limit(NamedTuple):
    """How many requests of one cost may run, and how many may wait."""

    threads: int
    queue: int | None  # How many more may wait. With None, any number.
    threads_per_sender: int | None = None  # With None, one sender may use them all.


# In each web process. A sender's uploads are taken one at a time, so more threads would only wait;
# the spare ones let other processes see which of them comes next.
LIMITS = {
    Cost.SLIGHT: Limit(2, None),
    Cost.RECEIVING: Limit(12, None, threads_per_sender=3),
    Cost.ORDINARY: Limit(6, None),
    Cost.PASSWORD: Limit(1, 60),
    Cost.PRICING: Limit(1, 200),
    Cost.UNPACKING: Limit(1, 8),
    Cost.LONG_READ: Limit(2, 2),
    Cost.REPORT: Limit(2, 2),
}


class Pool:
    """Runs jobs in the order given, except that one sender cannot take every thread."""

    def __init__(self, name: str, limit: Limit) -> None:
        self._limit = limit
        self._executor = ThreadPoolExecutor(limit.threads, thread_name_prefix=name)
        self._lock = threading.Lock()
        self._unfinished: Counter[Hashable] = Counter()
        self._held_back: defaultdict[Hashable, deque[Job]] = defaultdict(deque)

    def offer(self, job: Job, sender: Hashable) -> bool:
        """Queue a job, or return False if the queue is full."""
        threads, queue, threads_per_sender = self._limit
        with self._lock:
            if queue is not None and self._unfinished.total() >= threads + queue:
                return False
            self._unfinished[sender] += 1
            if threads_per_sender and self._unfinished[sender] > threads_per_sender:
                self._held_back[sender].append(job)
            else:
                self._executor.submit(self._run, job, sender)
        return True

    def _run(self, job: Job, sender: Hashable) -> None:
        try:
            job()
        except Exception:
            logger.exception("A request could not be answered.")
        finally:
            self._finish(sender)

    def _finish(self, sender: Hashable) -> None:
        """Count a sender's job as done, and start the next of theirs that was held back."""
        with self._lock:
            self._unfinished[sender] -= 1
            if waiting := self._held_back.get(sender):
                self._executor.submit(self._run, waiting.popleft(), sender)
            elif not self._unfinished[sender]:
                del self._unfinished[sender]
                self._held_back.pop(sender, None)
