"""Reading a file of trades."""

from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple

from midp.common.bulk import collector_paused
from midp.common.findings import Finding, refuse_errors
from midp.reading import cells, limits, numbers, starts
from midp.reading.cells import CellFault
from midp.reading.named import NamedTable
from midp.reading.tables import excerpt, names_utc
from settlement.trades import Trade

MAX_BYTES = 200 * limits.MB
LONGEST_DELIVERY = timedelta(days=7)

_NO_TIME = timedelta()
_ZONE = "(time)?(utc|gmt)?"
_NAMES = {
    "id": "(trade|deal)?(id|ref|reference|number)",
    "time": f"(trade|traded|execution|deal)?(time|timestamp|at|datetime){_ZONE}",
    "product": "(product|contract|instrument)(name|type)?",
    "delivery_start": f"(delivery)?(start|from){_ZONE}",
    "delivery_end": f"(delivery)?(end|to){_ZONE}",
    "mw": "(quantity|qty|volume|size|power)?(in)?mw",
    "price": "(trade)?price(in)?(gbp|pounds)?(per)?(mwh)?",
    "reversed": "(is)?(reversed|cancelled)",
}
_QUANTITIES = {"mw": numbers.VOLUME, "price": numbers.PRICE}


class TradeFile(NamedTuple):
    ids: list[str]
    trades: list[Trade]
    findings: list[Finding]


@collector_paused()
def read_trades(content: bytes, sheet: str | None = None) -> TradeFile:
    """Raises Refused. Every column is needed: a misspelt Reversed would count reversed trades."""
    table = NamedTable(content, _NAMES, tuple(_NAMES), sheet=sheet, max_bytes=MAX_BYTES)

    def instants(key: str, *, whole: bool) -> list[datetime]:
        utc = names_utc(table.headings[table.columns[key]])
        return table.read(key, partial(_read_instant, utc=utc, whole=whole))

    columns = (
        instants("time", whole=False),
        table.read("product", _read_name),
        instants("delivery_start", whole=True),
        instants("delivery_end", whole=True),
        *table.numbers(_QUANTITIES),
        map(bool, table.read("reversed", cells.read_flag, blank=True)),
    )
    ids = table.read("id", _read_name)
    refuse_errors(table.findings)
    by_id: dict[str, Trade] = {}
    repeats = 0
    for line, name, trade in zip(
        table.lines,
        ids,
        map(partial(tuple.__new__, Trade), zip(*columns, strict=True)),
        strict=True,
    ):
        if not _NO_TIME < trade.end_at - trade.start_at <= LONGEST_DELIVERY:
            message = "Delivery must end after it starts, and within 7 days."
            table.refuse("bad_delivery", message, line=line)
        if (first := by_id.setdefault(name, trade)) is not trade:
            if first == trade:
                repeats += 1
            else:
                message = f'An earlier line gives trade "{excerpt(name)}" differently. Keep one.'
                table.refuse("conflicting_rows", message, line=line)
    if repeats:
        message = f"Lines that repeat a trade, which counts once: {repeats:,}."
        table.findings.append(Finding.warning("repeated_row", message))
    refuse_errors(table.findings)
    return TradeFile(list(by_id), list(by_id.values()), table.findings)


def _read_name(cell: str) -> str | CellFault:
    return cell.strip() or CellFault("empty_value", "is empty.", "a name")


def _read_instant(cell: str, *, utc: bool, whole: bool) -> datetime | CellFault:
    given: object
    try:
        given = datetime.fromisoformat(cell)  # Nearly every cell, and several times quicker.
    except ValueError:
        given = starts.read_start(cell)
    expected = "a time such as 2024-05-07T09:30:00Z"
    if not isinstance(given, datetime) or not (given.tzinfo or utc) or not 2001 < given.year < 2099:
        problem = "is not a time with a zone. Write it as YYYY-MM-DDThh:mm:ssZ."
        return CellFault("bad_instant", problem, expected)
    instant = given.astimezone(UTC) if given.tzinfo else given.replace(tzinfo=UTC)
    if whole and (instant.minute % 30 or instant.second or instant.microsecond):
        return CellFault("bad_delivery", "is not on the hour or the half hour.", expected)
    return instant
