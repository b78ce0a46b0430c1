"""Balancing data as a file: JSON as the API takes it, a table of items, or a published stack."""

import re
from dataclasses import replace
from datetime import date
from typing import Any

from django.http import HttpResponseBase

from midp.access.models import User
from midp.common.arguments import read_json
from midp.common.findings import Finding, Refused
from midp.common.ledger import Clock
from midp.common.output.downloads import csv_download
from midp.common.output.spreadsheets import Rows
from midp.reading import limits
from midp.reading.formats import archives, workbooks
from midp.reading.formats.decoding import decode, opening
from midp.reading.log import Log
from midp.reading.records import read_parts
from midp.runs.balancing import stacks
from midp.runs.balancing.loading import Loaded, load_balancing
from midp.runs.balancing.tables import BALANCING, TEMPLATE, Tabulated
from midp.runs.engine import rules_on
from midp.runs.models import BalancingKind
from settlement import calendar
from settlement.pricing import parameters

_NAMES_ITEMS = re.compile(r'"(?:item|type|side)"', re.IGNORECASE)


def template(day: date) -> Rows:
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
) -> Loaded:
    limits.check_size(len(content))
    members = [data for _, data in archives.unpack(content, limits.MAX_BYTES)]
    text = (
        opening(members[0]).lstrip() if len(members) == 1 and workbooks.is_text(members[0]) else ""
    )
    table, warnings = None, list[Finding]()
    if _holds_a_stack(content, members, text):
        publications = stacks.Publications()
        warnings = publications.read(content)
        body: Any = {"periods": _published(day, publications)}
    elif text.startswith("{") and not _NAMES_ITEMS.search(decode(members[0])):
        body = read_json(decode(members[0]).encode())
    else:
        table = Tabulated(day, content, sheet)
        body, warnings = {"periods": table.periods}, table.log.findings()
    try:
        loaded = load_balancing(day, body, content, sent_by=sent_by, clock=clock, kind=kind)
    except Refused as refusal:
        found = map(table.on_its_line, refusal.findings) if table else refusal.findings
        raise Refused([*found, *warnings]) from None
    found = map(table.on_its_line, loaded.findings) if table else loaded.findings
    return replace(loaded, findings=[*warnings, *found])


def _holds_a_stack(content: bytes, members: list[bytes], text: str) -> bool:
    if text or all(map(workbooks.is_text, members)):
        return any(stacks.is_stack(each.replace(b"\0", b"").decode("latin-1")) for each in members)
    parts = read_parts(content, lambda row: max(stacks.score(row), BALANCING.score(row)), Log())
    return any(stacks.kind_of(part) is stacks.STACK for part in parts)


def _published(day: date, publications: stacks.Publications) -> list[dict[str, Any]]:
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
    return csv_download(f"balancing-{day}.csv", template(day))
