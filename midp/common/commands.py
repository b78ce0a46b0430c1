"""What the commands share."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, CommandError

from midp.common.findings import Refused


class PortalCommand(BaseCommand):
    """A command that reports a refusal as its findings and exit code 1."""

    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from None


@contextmanager
def progress(total: int, unit: str) -> Iterator[Callable[[int], object]]:
    """A bar on a terminal, and nothing in a log. Call the result with how much is done."""
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from tqdm import tqdm  # Only a terminal pays for loading it.

    with tqdm(total=total, unit=unit) as bar:
        yield lambda done: bar.update(done - bar.n)


def stop_printing() -> None:
    """Whoever was reading has gone, as `head` does. Python would complain again on its way out."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
