import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], object]]:
    """A bar on a terminal, and nothing in a log. Call the result with how much is done."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from tqdm import tqdm  # Only a terminal pays for loading it.

    with tqdm(total=total, unit=unit) as bar:
        yield lambda done: bar.update(done - bar.n)
