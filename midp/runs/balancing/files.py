"""Balancing data as a file: JSON as the API takes it, a table of items, or a published stack."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.http import HttpResponseBase

from midp.access.models import User
from midp.common.arguments import read_json
from midp.common.findings import Finding, Refused, refuse_errors
from midp.common.ledger import Clock
from midp.common.output.downloads import csv_download
from midp.common.output.spreadsheets import Rows
from midp.reading import cells, limits
from midp.reading.cells import CellFault
from midp.reading.formats import workbooks
from midp.reading.formats.decoding import decode
from midp.reading.named import NamedTable
from midp.reading.numbers import Quantity
from midp.reading.tables import letters
from midp.runs.balancing import stacks
from midp.runs.balancing.loading import Loaded, load_balancing
from midp.runs.engine import rules_on
from midp.runs.models import BalancingKind
from settlement import calendar
from settlement.period import FLAGS, SCARCITY_KEYS, Bsad
from settlement.pricing import parameters

_HEADINGS = {
    "settlement_date": ("Settlement Date", "(settlement)?date"),
    "settlement_period": ("Settlement Period", "(settlement)?period|sp"),
    "item": ("Item", "item|type|side"),
    "bm_unit": ("BM Unit", "bmu(nit)?(id)?"),
    "pair": ("Pair", "(bidoffer)?pair(id|number)?"),
    "volume": ("Volume (MWh)", "volume(mwh)?"),
    "price": ("Price (£/MWh)", "price(gbp)?(per)?(mwh)?"),
    "tlm": ("TLM", "tlm"),
    "value": ("Value", "value"),
    "direction": ("Direction", "direction"),
    "acceptance": ("Acceptance", "acceptance(id|number)?"),
    "bsad_id": ("BSAD Id", "bsadid"),
    "so_flag": ("SO Flag", "soflag"),
    "cadl_flag": ("CADL Flag", "cadlflag"),
    "stor_flag": ("STOR Flag", "storflag"),
}
_FIGURES = {
    key: Quantity(key.title(), 12, 10**12, True) for key in ("volume", "price", "tlm", "value")
}
_PERIOD_FIGURES = ("unpriced_offer_volume", "unpriced_bid_volume", "dmat", *SCARCITY_KEYS)
_ITEMS = {letters(item): item for item in ("offer", "bid", "none", *Bsad._fields, *_PERIOD_FIGURES)}


def template(day: date) -> Rows:
    yield [heading for heading, _ in _HEADINGS.values()]
    for period in calendar.periods(day):
        yield [day, period]


def load_file(
    day: date, content: bytes, *, sent_by: User, clock: Clock, kind: BalancingKind
) -> Loaded:
    limits.check_size(len(content))
    lines: dict[str, int | None] = {}
    text = "" if workbooks.is_workbook(content) else decode(content).lstrip()
    if stacks.is_stack(text):
        body = {"periods": _published(day, content)}
    elif text.startswith("{"):
        body = read_json(text.encode())
    else:
        body = {"periods": _periods(day, content, lines)}
    try:
        return load_balancing(day, body, content, sent_by=sent_by, clock=clock, kind=kind)
    except Refused as refusal:
        raise Refused(_on_its_line(finding, lines) for finding in refusal.findings) from None


def _published(day: date, content: bytes) -> list[dict[str, Any]]:
    publications = stacks.Publications()
    publications.read(content)
    periods = [each for each in publications.with_stacks() if each.settlement_date == day]
    if not periods:
        raise Refused.because("no_rows_for_date", f"The file has no stack for {day}.")
    # Insights gives each side as a download of its own, and one alone would give a wrong price.
    for side in ("offers", "bids"):
        if not any(each.rows(side) for each in periods):
            message = f"The file has no {side}. Join the offer and bid stacks into one file."
            raise Refused.because("one_sided_stack", message)
    scarcity = "voll" in parameters(rules_on(day), day)
    return [each.balancing(scarcity=scarcity) for each in periods]


def _periods(day: date, content: bytes, lines: dict[str, int | None]) -> list[dict[str, Any]]:
    """The periods as JSON has them. `lines` gains the line from which each part came."""
    patterns = {key: pattern for key, (_, pattern) in _HEADINGS.items()}
    table = NamedTable(content, patterns, ("settlement_period", "item"))
    columns = {
        "settlement_date": table.read("settlement_date", cells.read_date, blank=True),
        "settlement_period": table.read("settlement_period", cells.read_period),
        "item": table.read("item", _read_item),
        **dict(zip(_FIGURES, table.numbers(_FIGURES, blank=True), strict=True)),
        **{k: table.read(k, cells.read_integer, blank=True) for k in ("pair", "acceptance")},
        **{k: table.read(k, str.strip, blank=True) for k in ("bm_unit", "bsad_id")},
        "direction": table.read("direction", lambda cell: cell.strip().lower(), blank=True),
        **{flag: table.read(flag, cells.read_flag, blank=True) for flag in FLAGS},
    }
    refuse_errors(table.findings)
    periods: dict[int, dict[str, Any]] = {}
    for line, values in zip(table.lines, zip(*columns.values(), strict=True), strict=True):
        row = {key: value for key, value in zip(columns, values, strict=True) if value is not None}
        if row.pop("settlement_date", day) != day:
            table.refuse("wrong_date", f"This row is not for {day}.", line=line)
        number, item = row.pop("settlement_period"), row.pop("item")
        period = periods.setdefault(number, {"settlement_period": number})
        place = f"periods[{list(periods).index(number)}]"
        lines.setdefault(place, line)
        if item in ("offer", "bid"):
            actions = period.setdefault(f"{item}s", [])
            lines[f"{place}.{item}s[{len(actions)}]"] = line
            actions.append({"price": None} | row)
        elif row.keys() != (set() if item == "none" else {"value"}):
            wanted = "nothing else" if item == "none" else "a Value and nothing else"
            table.refuse("bad_item", f"A row for {item} takes {wanted}.", line=line)
        elif item != "none":
            in_bsad = item in Bsad._fields
            lines[f"{place}.{'bsad.' if in_bsad else ''}{item}"] = line
            figures: dict[str, Decimal] = period.setdefault("bsad", {}) if in_bsad else period
            if figures.setdefault(item, row["value"]) != row["value"]:
                message = f"Period {number} has two values for {item}. Remove the wrong one."
                table.refuse("conflicting_rows", message, line=line)
    refuse_errors(table.findings)
    return list(periods.values())


def _read_item(cell: str) -> str | CellFault:
    expected = "offer, bid, none, or the name of a figure such as EBVA"
    return _ITEMS.get(letters(cell)) or CellFault("bad_item", f"is not {expected}.", expected)


def _on_its_line(finding: Finding, lines: dict[str, int | None]) -> Finding:
    path = finding.column or ""
    while path not in lines and "." in path:
        path = path.rpartition(".")[0]
    if path not in lines:
        return finding
    return replace(finding, line=lines[path], column=re.sub(r".*\.", "", finding.column or ""))


def balancing_template(day: date) -> HttpResponseBase:
    return csv_download(f"balancing-{day}.csv", template(day))
