"""A program that takes a workbook or Parquet on standard input and prints its sheets as JSON.

Each line is an object that begins a sheet, or a list of its rows. A last line that is a text says
why the file is refused.

calamine holds a sheet as a dense grid and aborts when it cannot, so one stray cell or one damaged
length could end a web worker. Here it ends only this process, whose memory is capped.
"""

import io
import json
import re
import resource
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

if TYPE_CHECKING:
    from arro3.core import Array, RecordBatchReader

_ROWS_IN_A_LINE = 1000
_MAIN_PARTS = {"xl/workbook.xml", "xl/workbook.bin"}
# The type of an xlsx cell that holds an error: <c r="D2" t="e">.
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
# An xlsx cell with a formula, and any stored result: <c r="D2"><f>165/4</f><v>41.25</v></c>.
_FORMULA = re.compile(
    rb"<(?P<ns>(?:\w+:)?)c(?P<attributes>\s[^<>]*+)?>\s*+"
    rb"<(?P=ns)f\b(?:[^<>]*/>|[^<>]*+>[^<]*+</(?P=ns)f>)\s*+"
    rb"(?:<(?P=ns)v\s*/>|<(?P=ns)v>(?P<value>[^<]*+)</(?P=ns)v>)?\s*+</(?P=ns)c>"
)
# The start of an ods cell whose text is an error, such as "#DIV/0!" or "Err:502".
_ODS_ERROR = re.compile(
    rb"<table:table-cell(?P<attributes>\s[^<>]*+)>\s*+<text:p>(?=#[A-Z]|Err:\d)"
)
# An attribute such as office:value="0" or office:value-type="float".
_ODS_VALUE = re.compile(rb'\s(?:office|calcext):[\w-]*value[\w-]*="[^"]*"')


class FileRefused(Exception):
    """The file is refused. The argument is "rows", or a key of the refusals in `workbooks`."""


def main() -> None:
    """Print the file's sheets, within the four caps that are the program's arguments."""
    memory, max_unpacked, max_rows, max_cells = map(int, sys.argv[1:])
    _cap_memory(memory)
    try:
        content = sys.stdin.buffer.read()
        if content.startswith(b"PK"):
            content = _repack(content, max_unpacked)
        elif not content.startswith(b"PAR1") and "EncryptedPackage".encode("utf-16-le") in content:
            raise FileRefused("protected")
        read = _read_parquet_file if content.startswith(b"PAR1") else _read_workbook
        _print_lines(read(content, max_rows, max_cells), max_unpacked)
    except FileRefused as error:
        refusal = str(error)
    except PasswordError:
        refusal = "protected"
    except MemoryError:
        refusal = "large"
    else:
        return
    sys.stdout.write(json.dumps(refusal) + "\n")


def _print_lines(lines: Iterable[object], room: int) -> None:
    """Print each value as a line of JSON, refusing the file past `room` characters in all."""
    for line in lines:
        text = json.dumps(line, separators=(",", ":")) + "\n"
        room -= len(text)
        if room < 0:  # One shared string can fill any number of cells.
            raise FileRefused("large")
        sys.stdout.write(text)


def _cap_memory(memory: int) -> None:
    """Cap this process's memory, and forbid core dumps.

    macOS refuses to cap memory. The limits on size, cells and time still hold there.
    """
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        inherited = resource.getrlimit(resource.RLIMIT_AS)[0]
        if inherited == resource.RLIM_INFINITY or inherited > memory:
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _repack(content: bytes, max_unpacked: int) -> bytes:
    """Return an uncompressed copy of a zipped workbook, with its error cells made text.

    So calamine sees only bytes that were counted and checked.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy, "w") as target:
        parts = {part.filename.replace("\\", "/"): part for part in source.infolist()}
        if sum(part.file_size for part in parts.values()) > max_unpacked:
            raise FileRefused("large")
        if any(part.flag_bits & 1 for part in parts.values()):
            raise FileRefused("protected")

        def read(name: str) -> bytes:
            if name not in parts:
                return b""
            # No more than the declared size is unpacked; a false one then fails the CRC.
            with source.open(parts[name]) as stream:
                return stream.read(parts[name].file_size + 1)

        if not _MAIN_PARTS & parts.keys() and b"opendocument.spreadsheet" not in read("mimetype"):
            raise FileRefused("other")
        never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', read("xl/workbook.xml")))
        for name in parts:
            data = read(name)
            if name.endswith(".xml") and b"<!ENTITY" in data:
                raise FileRefused("damaged")
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                data = _xlsx_faults_as_text(data, never_calculated)
            elif name == "content.xml":
                data = _ODS_ERROR.sub(_ods_text_cell, data)
            target.writestr(name, data)
    return copy.getvalue()


def _xlsx_faults_as_text(sheet: bytes, never_calculated: bool) -> bytes:
    """Turn errors and formulas with no result into text: calamine would give blanks or zeros."""

    def formula(cell: re.Match[bytes]) -> bytes:
        attributes, value, ns = cell["attributes"] or b"", cell["value"], cell["ns"]
        # Libraries that cannot calculate store a zero, and ask Excel to calculate on opening.
        placeholder = never_calculated and value == b"0"
        if not placeholder and (value or b't="str"' in attributes):
            return cell[0]
        attributes = re.sub(rb'\st="\w*"', b"", attributes)
        text = b"<%bv>=formula never calculated</%bv>" % (ns, ns)
        return b'<%bc%b t="str">%b</%bc>' % (ns, attributes, text, ns)

    if b't="e"' in sheet or b"t='e'" in sheet:
        sheet = _ERROR_TYPE.sub(rb"\1str", sheet)
    if b"</f>" in sheet or b":f>" in sheet:
        sheet = _FORMULA.sub(formula, sheet)
    return sheet


def _ods_text_cell(cell: re.Match[bytes]) -> bytes:
    """Rewrite an ods error cell as text, since OpenOffice gives it the value zero."""
    if cell["attributes"].endswith(b"/"):
        return cell[0]
    attributes = _ODS_VALUE.sub(b"", cell["attributes"])
    return b'<table:table-cell%b office:value-type="string"><text:p>' % attributes


def _read_workbook(content: bytes, max_rows: int, max_cells: int) -> Iterator[object]:
    """Yield each worksheet's name and visibility, and then its non-empty rows in blocks."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        max_cells -= (last_row + 1) * (last_column + 1)
        if max_cells < 0:
            raise FileRefused("large")
        yield {"name": about.name, "visible": about.visible == SheetVisibleEnum.Visible}
        rows = (
            (line, [_to_json_value(cell) for cell in cells])
            for line, cells in enumerate(sheet.to_python(skip_empty_area=False), start=1)
            if cells.count("") < len(cells)
        )
        while block := list(islice(rows, _ROWS_IN_A_LINE)):
            max_rows -= len(block)
            if max_rows < 0:
                raise FileRefused("rows")
            yield block


def _read_parquet_file(content: bytes, max_rows: int, max_cells: int) -> Iterator[object]:
    """Yield a Parquet file as one sheet, whose header has no line."""
    reader = _open_parquet(content)
    yield {"name": "", "visible": True}
    yield [(0, list(reader.schema.names))]
    count = 1
    for batch in reader:
        if count + batch.num_rows > max_rows:
            raise FileRefused("rows")
        if (count + batch.num_rows) * batch.num_columns > max_cells:
            raise FileRefused("large")
        yield list(enumerate(zip(*map(_parquet_cells, batch.columns), strict=True), start=count))
        count += batch.num_rows


def _open_parquet(content: bytes) -> "RecordBatchReader":
    from arro3.io import read_parquet

    try:
        return read_parquet(io.BytesIO(content))
    except BaseException:  # A panic in Rust is no Exception.
        # The writer's own schema may name a type that Arrow lacks. Parquet's schema is enough.
        return read_parquet(io.BytesIO(content.replace(b"ARROW:schema", b"other:schema")))


def _parquet_cells(column: "Array") -> list[object]:
    """Return a column's cells for JSON.

    Those of a type that cannot be converted become "[...]", since the column may not be needed.
    """
    from arro3.core import DataType

    try:
        if DataType.is_dictionary(column.type) and column.type.value_type:
            column = column.cast(column.type.value_type)
        if DataType.is_float32(column.type) or DataType.is_float16(column.type):
            # Arrow prints the shortest decimal that gives the same float.
            texts = column.cast(DataType.float32()).cast(DataType.string()).to_pylist()
            return ["" if text in (None, "NaN") else {"float32": text} for text in texts]
        return [_from_parquet(cell) for cell in column.to_pylist()]
    except MemoryError:
        raise
    except BaseException:
        # Text can fail only for want of memory, which Rust then reports as a panic.
        if DataType.is_string(column.type) or DataType.is_large_string(column.type):
            raise MemoryError from None
        return ["[...]"] * len(column)


def _from_parquet(cell: object) -> object:
    """Convert one Parquet value for JSON. A decimal goes as text, so that it stays exact."""
    if cell is None or cell != cell:  # pandas has NaN for an empty cell.
        return ""
    if isinstance(cell, Decimal):
        return {"decimal": f"{cell:f}"}
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").replace("\0", "\ufffd")
    return _to_json_value(cell) if isinstance(cell, str | int | float) else "[...]"


def _to_json_value(cell: object) -> object:
    """Convert a spreadsheet's cell to a number or a text that JSON can hold."""
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime):
        # A time is stored as a fraction of a day, so it can fall just short of its second.
        cell = (cell + timedelta(milliseconds=500)).replace(microsecond=0)
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(cell) if isinstance(cell, timedelta) else cell


if __name__ == "__main__":
    main()
