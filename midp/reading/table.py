"""The one reader of tables. A `Kind` says which columns to read; every check here is for all."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, compress, islice, pairwise
from typing import Any, Unpack

from midp.common.findings import Finding, Place, Refused
from midp.reading import headers, limits, numbers
from midp.reading.asides import aside
from midp.reading.cell_store import BLOCK, CellStore
from midp.reading.cells import CellFault, fault_finding, read_flag
from midp.reading.date_order import DateOrder
from midp.reading.kinds import Column, Kind
from midp.reading.log import Log, Origin
from midp.reading.records import Part, read_parts
from midp.reading.tables import Number, Record, excerpt, named_width, names_utc
from midp.reading.unread import check_unread

_REMEMBERED = 100_000


class _Remembering(dict[str, Any]):
    """Cells repeat a great deal, so each spelling is read once."""

    def __init__(self, read: Callable[[str], Any]) -> None:
        self.read = read

    def __missing__(self, cell: str) -> Any:
        value = self[cell] = self.read(cell)
        return value


class Table:
    """Raises Refused if the header is at fault. Anything else goes to `log`."""

    def __init__(self, part: Part, kind: Kind, log: Log) -> None:
        self.kind, self.log, self.part = kind, log, part
        log.begin(part.source)
        self.values: dict[str, list[Any]] = {}  # A cell that cannot be read is a CellFault.
        self.faulty: set[int] = set()
        self._lines = array("q")
        self._stores: list[CellStore] = []
        self._spilt: dict[int, tuple[int, str]] = {}
        try:
            self._lay_out()
        except Refused as refusal:
            raise log.refusal([*part.findings, *refusal.findings]) from None
        log.extend(part.findings)

    def __len__(self) -> int:
        return len(self._lines)

    def line(self, index: int) -> int | None:
        return self._lines[index] or None

    def lines(self) -> list[int | None]:
        return [line or None for line in self._lines]

    def origin(self, index: int) -> Origin:
        return Origin(self.part.source, self.line(index))

    def heading(self, key: str) -> str:
        return excerpt(self.headings[self.columns[key][0]])

    def cells(self, key: str) -> CellStore:
        return self._stores[self.columns[key][0]]

    def read(self, **given: object) -> None:
        """Fill `values`. What is `given` stands in for a column that the file lacks."""
        declared = [heading.column for _, heading in self.columns.values()]
        order = DateOrder({self.heading(c.key): self.cells(c.key) for c in declared if c.dated})
        self.log.extend(order.warnings())
        for column in declared:
            if column.places:
                self._read_cells(column, order)
        self._drop_asides()
        for column in declared:
            if not column.places and not isinstance(column.read, numbers.Quantity):
                self._read_cells(column, order)
        self._read_numbers(declared)
        for column in self.kind.columns:
            if column.carried:
                self._carry(column)
            if column.key not in self.values and given.get(column.key) is not None:
                self.values[column.key] = [given[column.key]] * len(self)
        self.faulty = self._spilt.keys() | _faults_in(self.values.values())
        used = {index for index, _ in self.columns.values()}
        for index, store in enumerate(self._stores):
            if index not in used and len(self._spilt) < len(self):  # Shifted cells only mislead.
                self.log.extend(check_unread(self, self.headings[index], store))
        for column in declared:
            if column.unit and column.unit.stated and column.key not in self.stated:
                message = (
                    f'Nothing gives the unit of "{self.heading(column.key)}". If it is '
                    f'{column.unit.name}, head the column "{column.unit.name}".'
                )
                self.log.error("missing_column", message, expected=column.unit.name)

    def report(self, index: int, **place: Unpack[Place]) -> None:
        """Log what is wrong with a row of `faulty`."""
        if index in self._spilt:
            count, text = self._spilt[index]
            self.log.error(
                "too_many_cells",
                f"The line has {count} cells but the header names {len(self._stores)}. Remove any "
                "commas from its numbers, or give every column a heading.",
                line=self.line(index),
                given=text,
                expected=f"{len(self._stores)} cells",
            )
            return
        for key in (column.key for column in self.kind.columns if column.key in self.columns):
            if isinstance(fault := self.values[key][index], CellFault):
                self.report_cell(index, key, fault, **place)

    def report_cell(self, index: int, key: str, fault: CellFault, **place: Unpack[Place]) -> None:
        if self.log.full:  # Spare the work of wording it.
            self.log.error(fault.code, "")
            return
        where: Place = {**place, "line": self.line(index), "column": self.heading(key)}
        self.log.add(fault_finding(fault, self.cells(key)[index], **where))

    def read_whole(self) -> None:
        """For a kind that leaves no row out: read, and log every fault."""
        self.read()
        for index in sorted(self.faulty):
            self.report(index)

    def rows(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """The index and values of each sound row. An absent column is None."""
        empty = dict.fromkeys(column.key for column in self.kind.columns)
        for index, values in enumerate(zip(*self.values.values(), strict=True)):
            if index not in self.faulty:
                yield index, empty | dict(zip(self.values, values, strict=True))

    def forget_cells(self) -> None:
        self._stores.clear()

    def _lay_out(self) -> None:
        if not self.part.top:
            raise Refused([no_rows()])
        self.header = header = headers.find_header(self.part.top, self.kind)
        self.headings = header.headings
        body: Iterable[Record] = (
            record for record in chain(header.below, self.part.rest) if record[1] not in header.rows
        )
        self.columns, faults = headers.name_columns(self.headings, header.line, self.kind)
        above = list(headers.faults_above(header, self.columns))
        if self.kind.reshape:
            self.headings, body = self.kind.reshape(self.headings, body, self.part.findings)
            self.columns, faults = headers.name_columns(self.headings, header.line, self.kind)
        if faults:
            raise Refused(faults)
        self.log.extend(above)
        self.stated = {key for key, (_, heading) in self.columns.items() if heading.unit}
        self._store(iter(body))

    def _store(self, body: Iterator[Record]) -> None:
        width = named_width(self.headings)
        # A trailing delimiter is harmless, unless an unread last column could hide a shift.
        hides = all(index != width - 1 for index, _ in self.columns.values())
        self._stores = [CellStore(typed=self.part.typed) for _ in range(width)]
        while block := list(islice(body, BLOCK)):
            lines, rows = zip(*block, strict=True)
            if set(map(len, rows)) != {width}:
                for index, row in enumerate(rows, start=len(self)):
                    # An unquoted comma shifts the cells after it, each of which may still read.
                    if "".join(row[width:]).strip() or (hides and len(row) > len(self.headings)):
                        self._spilt[index] = len(row), excerpt(",".join(row))
                rows = tuple([*row[:width], *[""] * (width - len(row))] for row in rows)
            self._lines.extend([line or 0 for line in lines] if None in lines else lines)
            limits.check_rows(len(self), limits.MAX_ROWS)
            limits.check_cells(len(self), width)
            for store, cells in zip(self._stores, zip(*rows, strict=True), strict=True):
                store.add(cells)

    def _read_cells(self, column: Column, order: DateOrder) -> None:
        read: Any = column.read
        if column.zoned:
            read = partial(read, utc=names_utc(self.heading(column.key)))
        if column.dated and (order.month_first or order.swapped):
            read = partial(_in_order, read, order)
        self._fill(column, read, remember=True)

    def _read_numbers(self, declared: list[Column]) -> None:
        """Together, as any of them may show how the file writes the others."""
        quantities = [(c, c.read) for c in declared if isinstance(c.read, numbers.Quantity)]
        texts = {column.key: self._texts(column.key) for column, _ in quantities}
        style = numbers.Style.of(set().union(*texts.values()))
        for column, quantity in quantities:
            spelt = texts[column.key]
            # Where a cell may be empty, a dash could as well mean that.
            reader = numbers.NumberReader(quantity, spelt, style, dash_is_zero=not column.blank)
            read = partial(_flag_or, reader) if column.flags else reader
            self._fill(column, read, remember=not self.part.typed)  # A Number equals its text.
            if reader.dashes:
                message = (
                    "A dash was read as 0, which is how a spreadsheet's accounting format shows it."
                )
                self.log.warning("dash_read_as_zero", message, column=self.heading(column.key))
            if reader.imprecise:
                message = (
                    f"The {column.noun} is held as a float32, which has about seven digits, so the "
                    f"last places of {reader.imprecise} may be wrong. Write it as a decimal."
                )
                self.log.warning("float32_imprecise", message, column=self.heading(column.key))

    def _texts(self, key: str) -> set[str]:
        cells = self.cells(key)
        return {c for c in cells if not isinstance(c, Number)} if self.part.typed else set(cells)

    def _fill(self, column: Column, read: Callable[[str], Any], *, remember: bool) -> None:
        if column.blank:
            read = partial(_unless_blank, read)
        known = _Remembering(read)
        values = self.values[column.key] = []
        for block in self.cells(column.key).blocks():
            # Names and instants that never repeat are not worth remembering.
            useful = remember and (len(known) < _REMEMBERED or len(known) * 2 < len(values))
            values += map(known.__getitem__ if useful else read, block)

    def _drop_asides(self) -> None:
        dropped = set()
        for index in sorted(_faults_in(self.values.values())):
            record = [store[index] for store in self._stores]
            line = self.line(index)
            if line and (said := aside(self.columns, line, record, self.stated)) is not None:
                dropped.add(index)
                self.log.extend(said)
        if not dropped:
            return
        kept = [index not in dropped for index in range(len(self))]
        if self._spilt:
            old = enumerate(compress(range(len(self)), kept))
            self._spilt = {new: self._spilt[index] for new, index in old if index in self._spilt}
        self._lines = array("q", compress(self._lines, kept))
        for values in self.values.values():
            values[:] = compress(values, kept)
        for store in self._stores:
            store.drop(dropped)

    def _carry(self, column: Column) -> None:
        title = column.noun
        if column.key not in self.columns:
            text = headers.written_above(self.header, column, self.kind, self.part.sheet)
            read: Any = column.read
            if text and not isinstance(value := read(text), CellFault):
                self.values[column.key] = [value] * len(self)
                message = (
                    f"The {title} is written once, outside the rows. All were read as {value}."
                )
                self.log.warning("carried_down", message, given=excerpt(text))
            return
        values = self.values[column.key]
        if CellFault not in set(map(type, values)):
            return
        cells = [cell.strip() for cell in self.cells(column.key)]
        # Where it is written on row after row, an empty cell is a loss and no shorthand.
        if all(cells) or not cells[0] or any(one and one == two for one, two in pairwise(cells)):
            return
        for index, cell in enumerate(cells):
            if not cell:
                values[index] = values[index - 1]
        self.log.warning(
            "carried_down",
            f"The {title} is written once for a group of rows, and was carried down to the "
            f"{cells.count(''):,} that have none.",
            line=self.line(cells.index("")),
            column=self.heading(column.key),
        )


def read_tables(
    content: bytes,
    kind: Kind,
    log: Log,
    *,
    sheet: str | None = None,
    max_bytes: int = limits.MAX_BYTES,
) -> Iterator[Table]:
    """Each table of a file, read whole. Raises Refused at the end if anything was in error."""
    rows, tables = 0, []
    for part in read_parts(content, kind.score, log, sheet=sheet, max_bytes=max_bytes):
        tables.append(Table(part, kind, log))
        limits.check_rows(rows := rows + len(tables[-1]), limits.MAX_ROWS)
    del content  # So that a large file and its values are never held together.
    for table in tables:
        if log.source != table.part.source:
            log.begin(table.part.source)
        table.read_whole()
        yield table
    if not rows:
        log.add(no_rows())
    log.refuse_errors()


def no_rows() -> Finding:
    return Finding.error(
        "no_rows", "The file has no rows of data. Check what was saved or fetched."
    )


def _faults_in(columns: Iterable[list[Any]]) -> set[int]:
    return {
        index
        for values in columns
        if CellFault in set(map(type, values))
        for index, value in enumerate(values)
        if isinstance(value, CellFault)
    }


def _flag_or(read: Callable[[str], Any], cell: str) -> Any:
    flag = read_flag(cell) if cell.strip().isalpha() else None
    return flag if isinstance(flag, bool) else read(cell)


def _unless_blank(read: Callable[[str], Any], cell: str) -> Any:
    return read(cell) if cell.strip() else None


def _in_order(read: Callable[[str], Any], order: DateOrder, cell: str) -> Any:
    value = read(cell)
    own = isinstance(value, CellFault) and value.code != "bad_date"
    return value if own else order.fault(cell) or value
