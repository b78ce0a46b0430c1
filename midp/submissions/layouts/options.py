"""The options that say how to read a report, shared by the commands, the pages and the API."""

import argparse
from collections.abc import Iterable

from midp.reading.choices import IGNORE, STATUS, Choices, Marks
from midp.submissions.layouts.columns import CHOOSABLE

ZONE_HELP = "an IANA name such as Europe/London or UTC, for times that give no zone"
TIMES_HELP = "whether a time is the start of its period or the end"
COLUMN_HELP = (
    f"which column holds a field: {', '.join(CHOOSABLE)}, {STATUS} or {IGNORE}. #3 is the third "
    "column. It may be repeated"
)


def add_choices(parser: argparse.ArgumentParser) -> None:
    """Add --zone, --times and --column to a command."""
    parser.add_argument("--zone", metavar="NAME", help=ZONE_HELP)
    parser.add_argument("--times", choices=[each.value for each in Marks], help=TIMES_HELP)
    parser.add_argument("--column", metavar="FIELD=HEADING", action="append", help=COLUMN_HELP)


def parse_choices(
    zone: str | None = None, times: str | None = None, column: Iterable[str] | None = None
) -> Choices:
    """Return the choices that were typed for a report. Raises Refused if any is invalid."""
    return Choices.parse(CHOOSABLE, zone, times, column or ())
