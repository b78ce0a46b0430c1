"""The buffer for a request's body while it is being read."""

import logging
from contextlib import suppress
from typing import BinaryIO

from waitress.buffers import OverflowableBuffer

from midp.common.costs import MB
from portal.serving.web.refusals import DISK_FULL, TOO_LARGE, Refusal

logger = logging.getLogger(__name__)

IN_MEMORY = 64 * 1024
LONGEST_READ = 1024 * MB  # Past this, a refused body is not even read.


class RequestBody:
    """Holds a body in memory, and on disk once it grows.

    If it is too large or the disk is full, `refusal` is set and the rest is discarded. The caller
    still reads it to its end, or the sender would never see the refusal.
    """

    def __init__(self, largest: int, announced: int) -> None:
        self._buffer = OverflowableBuffer(IN_MEMORY)
        self._largest, self._size = largest, 0
        self.refusal: Refusal | None = TOO_LARGE if announced > largest else None

    def __len__(self) -> int:
        return self._size

    def append(self, data: bytes) -> None:
        """Add the next bytes, or only count them if the body is refused."""
        self._size += len(data)
        if self._size > self._largest:
            self.refusal = TOO_LARGE
        if not self.refusal:
            try:
                self._buffer.append(data)
            except OSError as error:
                logger.error("A request could not be held on disk: %s", error)
                self.refusal = DISK_FULL
        if self.refusal:
            self.close()

    def getfile(self) -> BinaryIO:
        return self._buffer.getfile()

    def close(self) -> None:
        with suppress(OSError):  # Closing flushes, which a full disk refuses.
            self._buffer.close()
