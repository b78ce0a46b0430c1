"""Balancing data as a file: JSON as the API takes it, a table of items, or a published stack."""

import re
from dataclasses import replace
from datetime import date

from django.http import HttpResponseBase

from midp.access.models import User
from midp.common.arguments import read_json
from midp.common.findings import Finding, Refused
from midp.common.ledger import Clock
from midp.common.output.downloads import csv_download
from midp.common.output.spreadsheets import Rows
from midp.reading import limits
from midp.reading.budget import Budget
from midp.reading.finding_log import FindingLog
from midp.reading.formats import archives, json_records, workbooks
from midp.reading.formats.decoding import decode, opening
from midp.reading.records import read_parts
from midp.runs.balancing import stacks
from midp.runs.balancing.loading import LoadResult, load_balancing
from midp.runs.balancing.tables import BALANCING, TEMPLATE, BalancingTable
from midp.runs.engine import rules_on
from midp.runs.models import BalancingKind
from settlement import calendar
from settlement.pricing import parameters

_SEARCH_SLICE = limits.MB
_LONGEST_NAME = 100  # In bytes, of what shows a file to be a stack.
_NAMES_ITEMS = re.compile(r'"(?:item|type|side)"', re.IGNORECASE)


def template(day: date) -> Rows:
    """Yield the rows of a blank table of balancing data: a header, then a row for each period."""
    yield [column.title for column in TEMPLATE]
    for period in calendar.periods(day):
        yield [day, period]


def load_file(
    day: date,
    content: bytes,
    *,
    sent_by: User,
    clock: Clock,
    kind: BalancingKind,
    sheet: str | None = None,
) -> LoadResult:
    """Read a file of balancing data in whichever form it has, and load it, or raise Refused.

    Findings about a table are given the line that they came from. `sheet` names the sheet of a
    workbook to read.
    """
    limits.check_size(len(content))
    table, warnings = None, list[Finding]()
    if _holds_a_stack(content):
        publications = stacks.Publications()
        warnings = publications.read(content, Budget())
        body: object = {"periods": _published_periods(day, publications)}
    elif (text := _json_body(content)) is not None:
        body = read_json(text)
    else:
        table = BalancingTable(day, content, sheet)
        body, warnings = {"periods": table.periods}, table.log.findings()
    try:
        loaded = load_balancing(day, body, content, sent_by=sent_by, clock=clock, kind=kind)
    except Refused as refusal:
        found = map(table.on_its_line, refusal.findings) if table else refusal.findings
        raise Refused([*found, *warnings]) from None
    found = map(table.on_its_line, loaded.findings) if table else loaded.findings
    return replace(loaded, findings=[*warnings, *found])


def _json_body(content: bytes) -> bytes | None:
    """Return the file's text if it is JSON as the API takes it, or None if it is a table.

    JSON with an item, type or side key is a table's rows. Raises Refused if the JSON is too large
    to parse.
    """
    budget = Budget()
    members = [data for _, data in archives.unpack(content, limits.MAX_BYTES, budget)]
    if len(members) > 1 or not workbooks.is_text(members[0]):
        return None
    if not opening(members[0]).lstrip().startswith("{"):
        return None
    text = decode(members[0], budget)
    if _NAMES_ITEMS.search(text):
        return None
    json_records.spend_on_parsing(text, budget)
    budget.spend(text.count("{") * BALANCING.row_memory)
    return text.encode()


def _names_a_stack(content: bytes) -> bool:
    """Say whether a text file has a heading or subject that only a published stack has.

    It is searched a slice at a time, as a TIBCO archive is too large to copy whole.
    """
    for start in range(0, len(content), _SEARCH_SLICE):
        overlapping = content[start : start + _SEARCH_SLICE + _LONGEST_NAME]
        if stacks.mentions_a_stack(overlapping.replace(b"\0", b"").decode("latin-1")):
            return True
    return False


def _holds_a_stack(content: bytes) -> bool:
    """Say whether a file, or any file or sheet inside it, is a stack that Elexon published."""
    members = [data for _, data in archives.unpack(content, limits.MAX_BYTES)]
    if all(map(workbooks.is_text, members)):
        return any(map(_names_a_stack, members))
    del members  # They are about to be unpacked again.
    parts = read_parts(
        content, lambda row: max(stacks.score(row), BALANCING.score(row)), FindingLog()
    )
    return any(stacks.kind_of(part) is stacks.STACK for part in parts)


def _published_periods(day: date, publications: stacks.Publications) -> list[dict[str, object]]:
    """Return a day's published stacks as periods to load. Raises Refused if a side is absent."""
    periods = [each for each in publications.with_stacks() if each.settlement_date == day]
    if not periods:
        raise Refused.because("no_rows_for_date", f"The file has no stack for {day}.")
    # Insights gives each side as a download of its own, and one alone would give a wrong price.
    for side in ("offers", "bids"):
        if not any(each.rows(side) for each in periods):
            message = f"The file has no {side}. Join or zip the offer and bid stacks into one file."
            raise Refused.because("one_sided_stack", message)
    scarcity = "voll" in parameters(rules_on(day), day)
    return [each.balancing(scarcity=scarcity) for each in periods]


def balancing_template(day: date) -> HttpResponseBase:
    """Return a day's blank table of balancing data as a CSV download."""
    return csv_download(f"balancing-{day}.csv", template(day))
