"""Reading a file of trades."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import compress, pairwise
from typing import Any, NamedTuple, overload

from midp.common.findings import Finding
from midp.common.garbage_collection import collector_paused
from midp.oversight.trades.instants import complete_instants, read_date_of, read_instant
from midp.reading import cells, description, limits, numbers
from midp.reading.cells import CellFault
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import Column, FileKind
from midp.reading.finding_log import FindingLog, RowOrigin
from midp.reading.table_reader import TableReader, read_tables
from midp.reading.time_columns import ZONE_COLUMN
from midp.reading.units import MW, PER_MWH
from midp.reading.zones import HEADING_ZONE
from settlement.calendar import settlement_day
from settlement.trades import Trade

MAX_BYTES = 200 * limits.MB
LONGEST_DELIVERY = timedelta(days=7)

_ZONE = f"(?:time)?(?:{HEADING_ZONE})?"
# Makes a Trade from its fields in order, without the cost of a call to Python code.
_make_trade = partial(tuple.__new__, Trade)


def _read_name(cell: str) -> str | CellFault:
    return cell.strip() or CellFault("empty_value", "is empty.", "a name")


_instant_column = partial(Column, read=read_instant, required=True, places=True, dated=True)
_date_column = partial(Column, read=read_date_of, blank=True, dated=True)
TRADES = FileKind(
    (
        Column(
            "id", "Id", "(?:trade|deal)?(?:id|ref|reference|number|no)", _read_name, required=True
        ),
        _instant_column(
            "traded_at",
            "Time",
            f"(?:trade|traded|execution|deal)?(?:time|timestamp|at|datetime){_ZONE}",
        ),
        Column(
            "product",
            "Product",
            "(?:product|contract|instrument)(?:name|type)?",
            _read_name,
            required=True,
            carried=True,
        ),
        _instant_column("start_at", "Delivery Start", f"(?:delivery)?(?:start|from){_ZONE}"),
        _instant_column("end_at", "Delivery End", f"(?:delivery)?(?:end|to){_ZONE}"),
        Column(
            "mw",
            "MW",
            "quantity|qty|volume|size|power|(?=mw)",
            numbers.VOLUME._replace(name="quantity"),
            required=True,
            unit=MW,
        ),
        Column("price", "Price", "(?:trade)?price", numbers.PRICE, required=True, unit=PER_MWH),
        Column(
            "reversed",
            "Reversed",
            "(?:is)?(?:reversed|cancell?ed)",
            cells.read_flag,
            hint="revers|cancel|recall|void|bust|withdr|delet",
            blank=True,
        ),
        Column(
            "side",
            "Side",
            "side|buysell|bs|direction",
            lambda cell: cell.strip().upper()[:1],
            blank=True,
        ),
        _date_column(
            "trade_date", "Trade Date", "(?:trade|trading|execution|deal)date", other_names="date"
        ),
        _date_column("delivery_date", "Delivery Date", "delivery(?:date|day)"),
        Column("provider", "Provider", "provider|midp(?:id)?|exchange|venue", blank=True),
        ZONE_COLUMN,
    ),
    void_flag="reversed",
    row_memory=180,
)


class Trades(Sequence[Trade]):
    """A sequence of trades held by column, as a million tuples would take another 100 MB."""

    def __init__(self, columns: list[list[Any]]) -> None:
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns[0])

    def __iter__(self) -> Iterator[Trade]:
        return map(_make_trade, zip(*self.columns, strict=True))

    @overload
    def __getitem__(self, index: int) -> Trade: ...
    @overload
    def __getitem__(self, index: slice) -> list[Trade]: ...
    def __getitem__(self, index: int | slice) -> Trade | list[Trade]:
        picked = [column[index] for column in self.columns]
        return list(Trades(picked)) if isinstance(index, slice) else _make_trade(picked)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)


class TradeFile(NamedTuple):
    """The trades in a file, the id of each in the same order, and the file's warnings."""

    ids: list[str]
    trades: Sequence[Trade]
    findings: list[Finding]


def read_trades(content: bytes, sheet: str | None = None, provider: str | None = None) -> TradeFile:
    """Read and check a file of trades. A trade that is given twice is kept once.

    Raises Refused if the file has errors, or if it says that it is not `provider`'s.
    """
    log = FindingLog()
    tables = read_tables(content, TRADES, log, sheet=sheet, max_bytes=MAX_BYTES)
    del content  # The reader lets go of it as soon as it can.
    with collector_paused():
        return _gather(tables, log, provider)


def _gather(found: Iterator[TableReader], log: FindingLog, provider: str | None) -> TradeFile:
    """Check each table of a file, join them into one list of trades, and drop the repeats."""
    tables = []
    columns: dict[str, list[Any]] = {}
    for table in found:
        complete_instants(table)
        _check_deliveries(table)
        _check_description(table, provider)
        flags = table.values.get("reversed")
        table.values["reversed"] = list(map(bool, flags)) if flags else [False] * len(table)
        for key in ("id", "side", *Trade._fields):
            values = table.values.pop(key, None) or [None] * len(table)
            if key in columns:
                columns[key] += values
            else:
                columns[key] = values  # Not copied, as it may be a million long.
        table.forget_cells()
        tables.append(table)
    ids, trades = columns["id"], Trades([columns[key] for key in Trade._fields])
    again = _find_repeats(ids, trades, columns["side"], tables, log)
    _warn_of_two_sides(ids, trades, columns["side"], tables, log)
    if again:
        kept = [index not in again for index in range(len(ids))]
        for column in (ids, *trades.columns):
            column[:] = compress(column, kept)
    log.refuse_errors()
    return TradeFile(ids, trades, log.findings())


def _check_deliveries(table: TableReader) -> None:
    """Log an error for each delivery that does not end after its start and within 7 days."""
    starts_and_ends = table.values["start_at"], table.values["end_at"]
    wrong = {
        (start, end)
        for start, end in set(zip(*starts_and_ends, strict=True))
        if isinstance(start, datetime) and isinstance(end, datetime)
        if not timedelta() < end - start <= LONGEST_DELIVERY
    }
    if not wrong:
        return
    for index, delivery in enumerate(zip(*starts_and_ends, strict=True)):
        if delivery in wrong:
            message = "Delivery must end after it starts, and within 7 days."
            table.log.error("bad_delivery", message, line=table.line(index))


def _check_description(table: TableReader, provider: str | None) -> None:
    """Check the day and the provider that the file states against its trades and `provider`."""
    stated = table.description
    if stated.claims[description.DATE] or stated.loose_dates:
        instants = {*table.values["traded_at"], *table.values["start_at"]}
        days = {settlement_day(each) for each in instants if isinstance(each, datetime)}
        table.log.extend(stated.check_against(description.DATE, days))
    if provider is None:
        return
    table.log.extend(stated.check_against(description.PROVIDER, {provider}))
    names = table.values.get("provider", [])
    for name in dict.fromkeys(names):
        named = cells.provider_named(name) if isinstance(name, str) else None
        if named and not cells.is_same_provider(named, provider):
            fault = CellFault("column_disagrees", f"is not {provider}. Check the file.", provider)
            table.report_cell(names.index(name), "provider", fault)


def _warn_of_two_sides(
    ids: list[str],
    trades: Trades,
    sides: list[str | None],
    tables: list[TableReader],
    log: FindingLog,
) -> None:
    """Warn of a buy and a sell that differ only in their ids: they may be one trade, twice."""
    if not {"B", "S"} <= set(sides):
        return
    # By hash, as a million trades would take too much room as keys.
    buys = {hash(trade): index for index, trade in enumerate(trades) if sides[index] == "B"}
    bought = {ids[index] for index, side in enumerate(sides) if side == "B"}
    pairs = []
    for sell, trade in enumerate(trades):
        if sides[sell] == "S" and ids[sell] not in bought:
            buy = buys.pop(hash(trade), None)
            if buy is not None and trades[buy] == trade:
                pairs.append((buy, sell))
    if pairs:
        buy, sell = pairs[0]
        others = f", as do {len(pairs) - 1:,} more pairs" if len(pairs) > 1 else ""
        origin = _origin(sell, tables)
        if log.source != origin.source:
            log.begin(origin.source)
        log.warning(
            "possible_repeat",
            f'The buy "{excerpt(ids[buy])}" and the sell "{excerpt(ids[sell])}" match in all but '
            f"their ids{others}. They may be one trade, but both count. If so, give them one id.",
            line=origin.line,
        )


def _find_repeats(
    ids: list[str],
    trades: Trades,
    sides: list[str | None],
    tables: list[TableReader],
    log: FindingLog,
) -> set[int]:
    """Return the indexes of the rows that repeat an earlier row's id, and log each.

    The buyer's and the seller's rows of one trade are not a mistake, so that repeat is not logged.
    """
    repeated_ids = {one for one, two in pairwise(sorted(ids)) if one == two}
    if not repeated_ids:
        return set()
    first_rows: dict[str, int] = {}
    again: set[int] = set()
    paired: set[int] = set()
    for index, name in enumerate(ids):
        if name not in repeated_ids:
            continue
        earlier = first_rows.setdefault(name, index)
        if earlier == index:
            continue
        again.add(index)
        same = trades[earlier] == trades[index]
        if same and earlier not in paired and {sides[earlier], sides[index]} == {"B", "S"}:
            paired.add(earlier)
            continue
        origin = _origin(index, tables)
        if log.source != origin.source:
            log.begin(origin.source)
        differing = None
        if not same:
            differing = _describe_trade(trades[earlier]), _describe_trade(trades[index])
        log.repeat(f'Trade "{excerpt(name)}"', _origin(earlier, tables), origin.line, differing)
    return again


def _origin(index: int, tables: list[TableReader]) -> RowOrigin:
    """Return where a row came from, given its index among the rows of all the tables."""
    for table in tables[:-1]:
        if index < len(table):
            return table.origin(index)
        index -= len(table)
    return tables[-1].origin(index)


def _describe_trade(trade: Trade) -> str:
    state = ", reversed" if trade.reversed else ""
    return f"{trade.mw} MW at {trade.price} from {trade.start_at:%Y-%m-%dT%H:%MZ}{state}"
