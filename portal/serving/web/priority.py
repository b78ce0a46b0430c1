"""Long downloads pause while data is being received, as a process's threads share one core."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

LONGEST_PAUSE_SECONDS = 0.25  # For each piece, so that a download always moves.


class ReceivingFirst:
    """Counts the requests that are receiving data, so that downloads can pause for them."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._in_progress = 0

    @contextmanager
    def receiving(self) -> Iterator[None]:
        """Count a request as receiving data until the block ends."""
        with self._changed:
            self._in_progress += 1
        try:
            yield
        finally:
            with self._changed:
                self._in_progress -= 1
                self._changed.notify_all()

    def giving_way(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """Yield the same pieces, pausing briefly after each while any data is being received."""
        for piece in pieces:
            yield piece
            with self._changed:
                self._changed.wait_for(lambda: not self._in_progress, LONGEST_PAUSE_SECONDS)
