"""Turning a column's cells into values. A cell that cannot be read becomes a CellFault."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from midp.common.findings import Finding
from midp.reading.budget import Budget
from midp.reading.cell_store import CellStore
from midp.reading.cells import CellFault, read_flag
from midp.reading.date_order import DateOrder
from midp.reading.file_kinds import Column, Value
from midp.reading.finding_log import FindingLog
from midp.reading.numbers import NumberReader, NumberStyle, Quantity
from midp.reading.raw_cells import Number, names_utc

Values = list[Value | CellFault]
Read = Callable[[str], Value | CellFault]

_MOST_CACHED = 100_000
_SPELLING_MEMORY = 300  # A number's text, and its value or its fault.


class _Cache(dict[str, Value | CellFault]):
    """The value of each spelling, read when it is first asked for. Cells repeat a great deal."""

    def __init__(self, read: Read) -> None:
        self.read = read

    def __missing__(self, cell: str) -> Value | CellFault:
        value = self[cell] = self.read(cell)
        return value


class _QuantityColumn(NamedTuple):
    column: Column
    quantity: Quantity
    heading: str
    cells: CellStore
    texts: set[str]  # Its distinct cells, less those that the file held as numbers.


def read_cells(column: Column, heading: str, cells: CellStore, order: DateOrder) -> Values:
    """Read a column that holds anything but quantities."""
    if isinstance(column.read, Quantity):
        raise TypeError("Quantities are read together, by read_quantities.")
    read: Read = partial(column.read, utc=names_utc(heading)) if column.zoned else column.read
    if column.dated and (order.month_first or order.swapped):
        read = partial(_unless_order_is_wrong, read, order)
    return _read_all(column, cells, read, cache=True)


def read_quantities(
    columns: Iterable[tuple[Column, str, CellStore]], log: FindingLog, budget: Budget
) -> dict[str, Values]:
    """Read the columns of quantities together, as one may show how the others are written."""
    quantities = [
        _QuantityColumn(column, column.read, heading, cells, _texts(cells))
        for column, heading, cells in columns
        if isinstance(column.read, Quantity)
    ]
    budget.spend(sum(len(each.texts) for each in quantities) * _SPELLING_MEMORY)
    style = NumberStyle.of(set().union(*(each.texts for each in quantities)))
    values = {}
    for column, quantity, heading, cells, texts in quantities:
        # Where a cell may be empty, a dash could as well mean that.
        reader = NumberReader(quantity, texts, style, dash_is_zero=not column.blank)
        read: Read = partial(_flag_or, reader) if column.flags else reader
        # A Number equals its text, so the two cannot share a cache.
        values[column.key] = _read_all(column, cells, read, cache=not cells.typed)
        log.extend(_number_warnings(reader, heading))
    return values


def carry_down(values: Values, cells: CellStore) -> list[int]:
    """Copy a value that is written once for a group to the empty cells below it.

    Returns the rows that were filled. Nothing is copied if the first cell is empty.
    """
    if CellFault not in set(map(type, values)):
        return []
    texts = [cell.strip() for cell in cells]
    # Where it is written on row after row, an empty cell is a loss and no shorthand.
    if not texts[0] or any(one and one == two for one, two in pairwise(texts)):
        return []
    empty = [index for index, text in enumerate(texts) if not text]
    for index in empty:
        values[index] = values[index - 1]
    return empty


def rows_with_faults(columns: Iterable[Values]) -> set[int]:
    """Return the indexes of the rows that have a fault in any of these columns."""
    return {
        index
        for values in columns
        if CellFault in set(map(type, values))
        for index, value in enumerate(values)
        if isinstance(value, CellFault)
    }


def rows_with_no_place(placing: list[Values]) -> set[int]:
    """Return the rows in which a placing column cannot be read, or all of them are empty."""
    found = rows_with_faults(placing)
    if placing and all(None in values for values in placing):
        found.update(i for i, row in enumerate(zip(*placing, strict=True)) if not any(row))
    return found


def is_readable(value: Value | CellFault) -> bool:
    """Whether a cell gave a value, and was neither empty nor faulty."""
    return value is not None and not isinstance(value, CellFault)


def _read_all(column: Column, cells: CellStore, read: Read, *, cache: bool) -> Values:
    if column.blank:
        read = partial(_unless_blank, read)
    known = _Cache(read)
    values: Values = []
    for block in cells.blocks():
        # Names and instants that never repeat are not worth keeping.
        useful = cache and (len(known) < _MOST_CACHED or len(known) * 2 < len(values))
        values += map(known.__getitem__ if useful else read, block)
    return values


def _texts(cells: CellStore) -> set[str]:
    return {cell for cell in cells if not isinstance(cell, Number)} if cells.typed else set(cells)


def _number_warnings(reader: NumberReader, heading: str) -> Iterator[Finding]:
    if reader.dashes:
        message = "A dash was read as 0, which is how a spreadsheet's accounting format shows it."
        yield Finding.warning("dash_read_as_zero", message, column=heading)
    if reader.imprecise:
        message = (
            f"The {reader.quantity.name} is held as a float32, which has about seven digits, so "
            f"the last places of {reader.imprecise} may be wrong. Write it as a decimal."
        )
        yield Finding.warning("float32_imprecise", message, column=heading)


def _flag_or(read: Read, cell: str) -> Value | CellFault:
    """Read a word such as "yes" as a flag, and anything else with `read`."""
    flag = read_flag(cell) if cell.strip().isalpha() else None
    return flag if isinstance(flag, bool) else read(cell)


def _unless_blank(read: Read, cell: str) -> Value | CellFault:
    return read(cell) if cell.strip() else None


def _unless_order_is_wrong(read: Read, order: DateOrder, cell: str) -> Value | CellFault:
    """Read a cell, but give a fault if the order of the file's dates puts it in doubt."""
    value = read(cell)
    has_own_fault = isinstance(value, CellFault) and value.code != "bad_date"
    return value if has_own_fault else order.fault(cell) or value
