"""Large files take turns within a process, so that their memory never adds up.

A request takes the turn once its file proves to be large, and keeps it until it has been answered,
since the rows outlive the reading. An ordinary file never asks for it.
"""

import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_M_MMAP_THRESHOLD = -3  # As glibc's malloc.h numbers it.
_LARGE_BLOCK = 256 * 1024


class _Request(threading.local):
    """The state of the request that this thread is serving."""

    is_open = False
    has_turn = False


_turn = threading.Lock()
_request = _Request()


@contextmanager
def one_large_file_at_a_time() -> Iterator[None]:
    """Let the request inside take the turn, and give the turn back when it ends.

    If one such block is inside another, the outer one keeps the turn.
    """
    if _request.is_open:
        yield
        return
    _request.is_open = True
    try:
        yield
    finally:
        _request.is_open = False
        if _request.has_turn:
            _request.has_turn = False
            try:
                _return_memory()
            finally:
                _turn.release()


def take_turn() -> None:
    """Wait until no other request has a large file. Outside a request, as in a command, go on.

    Never call it under the ledger, for which the request that has the turn may be waiting.
    """
    if _request.is_open and not _request.has_turn:
        _turn.acquire()
        _request.has_turn = True


def _return_memory() -> None:
    """Give what was freed back to the system, or each thread would keep its own largest share."""
    import ctypes

    # The interpreter's cache of attribute names keeps small texts that were made among the rows,
    # and each would keep a megabyte from being given back.
    sys._clear_type_cache()
    gc.collect()
    with suppress(AttributeError, OSError):  # Only glibc has these, and only it needs them.
        libc = ctypes.CDLL(None)
        # Left alone, glibc raises this after each large block, and then keeps up to 64 MB a thread.
        libc.mallopt(_M_MMAP_THRESHOLD, _LARGE_BLOCK)
        libc.malloc_trim(0)
