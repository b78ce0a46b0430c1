"""Read the tables of a file by the columns that its `FileKind` declares."""

from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import chain, compress
from typing import TypeVar, Unpack, cast

from midp.common.findings import Finding, Place, Refused
from midp.reading import headers, limits, status_columns
from midp.reading.cell_store import CellStore
from midp.reading.cells import CellFault, fault_finding
from midp.reading.choices import IGNORE, STATUS
from midp.reading.date_order import DateOrder, title_date_findings
from midp.reading.description import Description
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import Column, FileKind, Value
from midp.reading.finding_log import FindingLog, RowOrigin
from midp.reading.grid import Grid
from midp.reading.non_rows import NonRows
from midp.reading.numbers import Quantity
from midp.reading.raw_cells import Record, named_width
from midp.reading.records import Part, read_parts
from midp.reading.tally import Skip
from midp.reading.undeclared_columns import UndeclaredColumns
from midp.reading.values import (
    Values,
    carry_down,
    read_cells,
    read_quantities,
    rows_with_faults,
)

T = TypeVar("T", bound=Value)


class TableReader:
    """One table of a file: its header, its cells and, once `read` is called, their values.

    Raises Refused if the header is at fault. Anything else goes to `log`.
    """

    def __init__(self, part: Part, kind: FileKind, log: FindingLog) -> None:
        self.kind, self.log, self.part = kind, log, part
        log.begin(part.source)
        self.values: dict[str, Values] = {}  # By the column's key.
        self.description = Description(kind)
        self.notes: list[Record] = []  # Its titles and notes, and its sheet's name.
        self.voided: list[dict[str, Value | CellFault]] = []  # The rows that a status left out.
        self.faulty: set[int] = set()  # Rows with a cell that cannot be read.
        try:
            self._load_grid()
        except Refused as refusal:
            raise log.refusal([*part.findings, *refusal.findings]) from None
        log.extend(part.findings)

    def __len__(self) -> int:
        return len(self.grid)

    def line(self, index: int) -> int | None:
        """Return the line of the file that a row came from, if it has one."""
        return self.grid.line(index)

    def lines(self) -> list[int | None]:
        return [line or None for line in self.grid.lines]

    def origin(self, index: int) -> RowOrigin:
        return RowOrigin(self.part.source, self.line(index))

    def heading(self, key: str) -> str:
        """Return a column's heading as the file has it, fit to quote in a finding."""
        return excerpt(self.headings[self.columns[key][0]])

    def cells(self, key: str) -> CellStore:
        """Return a column's cells as text."""
        return self.grid.columns[self.columns[key][0]]

    def column(self, key: str, _: type[T]) -> list[T | CellFault | None]:
        """Return a column's values, typed as its reader gives them. All None if it is absent."""
        return cast(list[T | CellFault | None], self.values.get(key) or [None] * len(self))

    def read(self, **given: Value) -> None:
        """Fill `values` and `faulty`, leaving out the lines that are not rows or are void.

        A value that is `given`, by a column's key, stands in for a column that the file lacks.
        Faults in cells are not logged until `report` is called. Raises Refused if nothing gives
        the value of a carried column that is required.
        """
        present = [heading.column for _, heading in self.columns.values()]
        order = DateOrder({self.heading(c.key): self.cells(c.key) for c in present if c.dated})
        self.log.extend(order.warnings())
        self._read_description()
        # The placing columns come first, since they tell rows from totals and notes.
        self._read_cells([column for column in present if column.places], order)
        self._skip_non_rows()
        self._read_cells([column for column in present if not column.places], order)
        self.values |= read_quantities(
            ((column, self.heading(column.key), self.cells(column.key)) for column in present),
            self.log,
            self.part.budget,
        )
        self._fill_values_written_once(given)
        self._check_description()
        self._require_carried()
        self._apply_status_columns()
        self.faulty = self.grid.overflows.keys() | rows_with_faults(self.values.values())
        self._check_unread()
        self._require_units(present)

    def report(self, index: int, **place: Unpack[Place]) -> None:
        """Log what is wrong with a row of `faulty`."""
        if index in self.grid.overflows:
            self.log.add(self.grid.too_many_cells(index))
            return
        for key in (column.key for column in self.kind.columns if column.key in self.columns):
            if isinstance(fault := self.values[key][index], CellFault):
                self.report_cell(index, key, fault, **place)

    def report_cell(self, index: int, key: str, fault: CellFault, **place: Unpack[Place]) -> None:
        """Log a fault in one cell, with its line and heading."""
        if self.log.full:  # Spare the work of wording it.
            self.log.error(fault.code, "")
            return
        where: Place = {**place, "line": self.line(index), "column": self.heading(key)}
        self.log.add(fault_finding(fault, self.cells(key)[index], **where))

    def read_whole(self) -> None:
        """Read the table, log every fault and close it. For a caller that leaves no row out."""
        self.read()
        for index in sorted(self.faulty):
            self.report(index)
        self.close(self.grid.lines)

    def skip(self, index: int, reason: Skip) -> None:
        """Record in the tally why a row is left out. It stays in `values`."""
        self.part.tally.skip(self.line(index), reason)

    def close(self, row_lines: Iterable[int | None]) -> None:
        """Log an error if a record is neither among these rows nor skipped.

        Nothing is checked once the log has an error, since a faulty record is neither.
        """
        if not self.log.errors:
            self.log.extend(self.part.tally.close(row_lines))

    def rows(self) -> Iterator[tuple[int, dict[str, Value]]]:
        """Yield the index and values of each row that has no fault. An absent column is None."""
        empty = dict.fromkeys(column.key for column in self.kind.columns)
        for index, values in enumerate(zip(*self.values.values(), strict=True)):
            if index not in self.faulty:
                yield index, empty | dict(zip(self.values, values, strict=True))

    def forget_cells(self) -> None:
        """Free the cells' text. After this, no cell can be quoted in a finding."""
        self.grid.columns.clear()

    def _load_grid(self) -> None:
        """Find the header, match its columns and load the records below it. Raises Refused."""
        if not self.part.top:
            raise Refused([no_rows()])
        self.header = header = headers.find_header(self.part.top, self.kind)
        self.headings = header.headings
        for line in (header.line, *(line for line, _ in header.above)):
            self.part.tally.frame(line)
        body: Iterable[Record] = self._without_repeated_headers(chain(header.below, self.part.rest))
        self.columns, faults = headers.name_columns(self.headings, header.line, self.kind)
        above = list(headers.faults_above(header, self.columns))
        if self.kind.reshape:
            self.headings, body = self.kind.reshape(self.headings, body, self.part)
            self.columns, faults = headers.name_columns(self.headings, header.line, self.kind)
            faults += headers.moved_choice_errors(header, self.headings, self.kind)
        self.chosen = self.kind.chosen.positions(self.headings)  # The field of each, by position.
        if faults := faults + headers.missing_column_errors(
            self.columns, self.headings, header.line, self.kind
        ):
            raise Refused(faults)
        self.log.extend(above)
        self.description.lines_checked.update(each.line for each in above)
        # The keys of the columns whose unit the file names.
        self.stated = {key for key, (_, heading) in self.columns.items() if heading.unit}
        last_column_is_read = named_width(self.headings) - 1 in self._positions_read()
        self.grid = Grid(
            self.headings,
            iter(body),
            typed=self.part.typed,
            last_column_is_read=last_column_is_read,
            budget=self.part.budget,
            row_memory=self.kind.row_memory,
        )

    def _without_repeated_headers(self, records: Iterable[Record]) -> Iterator[Record]:
        repeats = self.header.rows
        for record in records:
            if record[1] in repeats:
                self.part.tally.skip(record[0], Skip.REPEATED_HEADER)
            else:
                yield record

    def _positions_read(self) -> set[int]:
        return {position for position, _ in self.columns.values()}

    def _read_cells(self, columns: list[Column], order: DateOrder) -> None:
        for column in columns:
            if not isinstance(column.read, Quantity):
                heading, cells = self.heading(column.key), self.cells(column.key)
                self.values[column.key] = read_cells(column, heading, cells, order)

    def _drop(self, indexes: Set[int]) -> None:
        if indexes:
            kept = self.grid.drop(indexes)
            for values in self.values.values():
                values[:] = compress(values, kept)

    def _skip_non_rows(self) -> None:
        """Leave out each line that cannot be a row. Only the placing columns are read so far."""
        placing = {self.columns[key][0]: values for key, values in self.values.items()}
        columns = {position: heading.column for position, heading in self.columns.values()}
        found = NonRows(self.grid, self.kind, columns, placing)
        self.log.extend(found.findings)
        self.stated |= found.units_given
        self.description.lines_checked.update(f.line for f in found.findings if f.is_error)
        for index, reason in found.reasons.items():
            self.skip(index, reason)
            if reason in (Skip.NOTE, Skip.UNITS):
                self._read_note(self.grid.row(index), self.line(index))
        self._drop(found.reasons.keys())

    def _apply_status_columns(self) -> None:
        """Leave out the rows that a status column voids, or flag them if the kind has a flag."""
        flag = self.kind.void_flag
        void: set[int] = set()
        for position, meaning in self.state_columns().items():
            found = status_columns.StatusColumn(self.grid, position, meaning)
            self.log.extend(found.errors(can_be_ignored=self.kind.choices is not None))
            if not flag:
                self.log.extend(found.warnings())
            void |= found.void_rows()
        if len(self) and not void and not any(self.values.get(flag, ())):
            self._check_for_void_titles()
        if flag:
            flags = self.values.setdefault(flag, [None] * len(self))
            for index in void:
                flags[index] = flags[index] or True
            return
        for index in void:
            self.skip(index, Skip.VOID)
            self.voided.append({key: values[index] for key, values in self.values.items()})
        self._drop(void)

    def _check_for_void_titles(self) -> None:
        """Log an error for each title such as "Cancelled trades" that has rows below it."""
        for line, row in self.notes:
            has_rows_below = (line or 0) < self.grid.lines[-1]
            if has_rows_below and (error := status_columns.void_title_error(row, line)):
                self.log.add(error)

    def state_columns(self) -> dict[int, status_columns.StatusMeaning]:
        """Return the status columns by position, each with what a yes in it means."""
        found = {}
        for position in self._positions_unread():
            if meaning := status_columns.meaning_of_heading(self.headings[position]):
                found[position] = meaning
            elif self.chosen.get(position) == STATUS:
                found[position] = status_columns.StatusMeaning.STANDS
        return found

    def _positions_unread(self) -> list[int]:
        """Return the positions of undeclared columns, less those that the sender ignores."""
        unread = set(range(len(self.grid.columns))) - self._positions_read()
        return sorted(position for position in unread if self.chosen.get(position) != IGNORE)

    def _read_description(self) -> None:
        """Give the description the file's notes, the titles, the sheet's name and the headings."""
        named: list[Record] = [(None, [self.part.sheet])] if self.part.sheet else []
        for line, row in (*self.part.notes, *self.header.above, *named):
            self._read_note(row, line)
        # What stands in the header's line over no data is a note, and no heading.
        beside = [
            self.headings[position]
            for position in (self._positions_unread() if self.header.line else ())
            if self.headings[position].strip() and not any(self.grid.columns[position])
        ]
        if beside:
            self.description.read_line(beside, self.header.line)
        for position, heading in self.columns.values():
            self.description.read_heading(self.headings[position], heading.column)

    def _read_note(self, row: list[str], line: int | None) -> None:
        self.description.read_line(row, line)
        self.notes.append((line, row))

    def _fill_values_written_once(self, given: Mapping[str, Value]) -> None:
        """Give rows the values that come from a row above, from a title, or from the caller."""
        for column in self.kind.columns:
            if column.carried and column.key in self.columns:
                self._carry_down(column)
            elif column.carried:
                self._take_from_description(column, given.get(column.key))
            if column.key not in self.values and given.get(column.key) is not None:
                self.values[column.key] = [given[column.key]] * len(self)

    def _take_from_description(self, column: Column, given: Value) -> None:
        """Fill a column that the table lacks from its titles, notes or headings."""
        values, claims = self.description.values_of(column, self.grid.lines)
        if not values:
            return
        if len(set(values)) == 1 and all(claim.allows(given) for claim in claims):
            return  # The caller has said the same.
        self.values[column.key] = list(values)
        for claim in claims if column.is_date else ():
            self.log.extend(title_date_findings(claim.spelling, claim.said.line))
        if not all(claim.said.is_heading for claim in claims):
            taken = excerpt(", ".join(map(str, dict.fromkeys(values))))
            message = f"The {column.noun} is written outside the rows, and was taken as {taken}."
            quote = claims[0].said
            self.log.warning("carried_down", message, line=quote.line, given=excerpt(quote.text))

    def _check_description(self) -> None:
        """Check what the table says about itself against its rows."""
        self.stated |= self.description.units_given
        self.log.extend(self.description.findings)
        for column in self.kind.columns:
            if (column.places or column.carried) and column.key in self.values:
                self.log.extend(self.description.check_column(column, self.values[column.key]))

    def _require_carried(self) -> None:
        """Raise Refused if a required, carried column has no value from any source."""
        if missing := [
            headers.missing_column(column, self.headings, self.header.line, self.kind)
            for column in self.kind.columns
            if column.required and column.carried and column.key not in self.values
        ]:
            raise self.log.refusal(missing)

    def _carry_down(self, column: Column) -> None:
        if filled := carry_down(self.values[column.key], self.cells(column.key)):
            self.log.warning(
                "carried_down",
                f"The {column.noun} is written once for a group of rows, and was carried down to "
                f"{len(filled):,} more.",
                line=self.line(filled[0]),
                column=self.heading(column.key),
            )

    def _check_unread(self) -> None:
        """Log the findings on the columns that the kind does not declare."""
        if len(self.grid.overflows) == len(self):  # Shifted cells only mislead.
            return
        # A column that the sender has chosen is not doubted for differing from another.
        values = {key: each for key, each in self.values.items() if key not in self.chosen.values()}
        unread = UndeclaredColumns(self.kind, self.grid, self.columns.keys(), values)
        for position in sorted(self._positions_unread() - self.state_columns().keys()):
            self.log.extend(unread.check(position))
        self.stated |= unread.units_given
        for remark in unread.remarks_on_times:
            self.description.read_line([remark], None)
        for position in (at for at, field in self.chosen.items() if field == IGNORE):
            if position < len(self.grid.columns):
                self.log.extend(status_columns.void_word_warnings(self.grid, position))

    def _require_units(self, columns: list[Column]) -> None:
        """Log an error for each column whose unit must be stated and is not."""
        for column in columns:
            if column.unit and column.unit.stated and column.key not in self.stated:
                message = (
                    f'Nothing gives the unit of "{self.heading(column.key)}". If it is '
                    f'{column.unit.name}, head the column "{column.unit.name}".'
                )
                self.log.error("missing_column", message, expected=column.unit.name)


def read_tables(
    content: bytes,
    kind: FileKind,
    log: FindingLog,
    *,
    sheet: str | None = None,
    max_bytes: int = limits.MAX_BYTES,
) -> Iterator[TableReader]:
    """Yield each table of a file with its values read and its faults logged.

    Raises Refused after the last table if anything was in error, so iterate to the end.
    """
    rows, tables = 0, []
    for part in read_parts(content, kind.score, log, sheet=sheet, max_bytes=max_bytes):
        tables.append(TableReader(part, kind, log))
        rows += len(tables[-1])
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
    """Return the error for a file that has no rows of data."""
    return Finding.error(
        "no_rows", "The file has no rows of data. Check what was saved or fetched."
    )
