"""What the management commands share."""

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
    """Show a progress bar if standard error is a terminal.

    Yields a function to call with how much has been done so far.
    """
    if not sys.stderr.isatty():
        yield lambda done: None
        return
    from tqdm import tqdm  # Only a terminal pays for loading it.

    with tqdm(total=total, unit=unit) as bar:
        yield lambda done: bar.update(done - bar.n)


def stop_printing() -> None:
    """Send standard output and error to the null device if their pipe has closed.

    Call it when the reader has gone, as `head` does. Otherwise Python reports the broken pipe again
    as it exits.
    """
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
