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
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=["'])e(?=["'])""")
_FORMULA = re.compile(
    rb"<(?P<ns>(?:\w+:)?)c(?P<attributes>\s[^<>]*+)?>\s*+"
    rb"<(?P=ns)f\b(?:[^<>]*/>|[^<>]*+>[^<]*+</(?P=ns)f>)\s*+"
    rb"(?:<(?P=ns)v\s*/>|<(?P=ns)v>(?P<value>[^<]*+)</(?P=ns)v>)?\s*+</(?P=ns)c>"
)
_ODS_ERROR = re.compile(
    rb"<table:table-cell(?P<attributes>\s[^<>]*+)>\s*+<text:p>(?=#[A-Z]|Err:\d)"
)
_ODS_VALUE = re.compile(rb'\s(?:office|calcext):[\w-]*value[\w-]*="[^"]*"')


class Unfit(Exception):
    """Its argument is a key of the refusals in `workbooks`."""


def main() -> None:
    memory, max_unpacked, max_rows, max_cells = map(int, sys.argv[1:])
    _cap(memory)
    try:
        content = sys.stdin.buffer.read()
        if content.startswith(b"PK"):
            content = _repack(content, max_unpacked)
        elif not content.startswith(b"PAR1") and "EncryptedPackage".encode("utf-16-le") in content:
            raise Unfit("protected")
        read = _parquet if content.startswith(b"PAR1") else _sheets
        _print(read(content, max_rows, max_cells), max_unpacked)
    except Unfit as unfit:
        refusal = str(unfit)
    except PasswordError:
        refusal = "protected"
    except MemoryError:
        refusal = "large"
    else:
        return
    sys.stdout.write(json.dumps(refusal) + "\n")


def _print(lines: Iterable[object], room: int) -> None:
    for line in lines:
        text = json.dumps(line, separators=(",", ":")) + "\n"
        room -= len(text)
        if room < 0:  # One shared string can fill any number of cells.
            raise Unfit("large")
        sys.stdout.write(text)


def _cap(memory: int) -> None:
    """macOS refuses to cap memory. The limits on size, cells and time still hold there."""
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        inherited = resource.getrlimit(resource.RLIMIT_AS)[0]
        if inherited == resource.RLIM_INFINITY or inherited > memory:
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _repack(content: bytes, max_unpacked: int) -> bytes:
    """An uncompressed copy, so that calamine sees only bytes that were counted and checked."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(copy, "w") as target:
        parts = {part.filename.replace("\\", "/"): part for part in source.infolist()}
        if sum(part.file_size for part in parts.values()) > max_unpacked:
            raise Unfit("large")
        if any(part.flag_bits & 1 for part in parts.values()):
            raise Unfit("protected")

        def read(name: str) -> bytes:
            if name not in parts:
                return b""
            # No more than the declared size is unpacked; a false one then fails the CRC.
            with source.open(parts[name]) as stream:
                return stream.read(parts[name].file_size + 1)

        if not _MAIN_PARTS & parts.keys() and b"opendocument.spreadsheet" not in read("mimetype"):
            raise Unfit("other")
        never_calculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', read("xl/workbook.xml")))
        for name in parts:
            data = read(name)
            if name.endswith(".xml") and b"<!ENTITY" in data:
                raise Unfit("damaged")
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                data = _show_xlsx_faults(data, never_calculated)
            elif name == "content.xml":
                data = _ODS_ERROR.sub(_ods_text_cell, data)
            target.writestr(name, data)
    return copy.getvalue()


def _show_xlsx_faults(sheet: bytes, never_calculated: bool) -> bytes:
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
    """OpenOffice gives an error cell the value zero."""
    if cell["attributes"].endswith(b"/"):
        return cell[0]
    attributes = _ODS_VALUE.sub(b"", cell["attributes"])
    return b'<table:table-cell%b office:value-type="string"><text:p>' % attributes


def _sheets(content: bytes, max_rows: int, max_cells: int) -> Iterator[object]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        max_cells -= (last_row + 1) * (last_column + 1)
        if max_cells < 0:
            raise Unfit("large")
        yield {"name": about.name, "visible": about.visible == SheetVisibleEnum.Visible}
        rows = (
            (line, [_plain(cell) for cell in cells])
            for line, cells in enumerate(sheet.to_python(skip_empty_area=False), start=1)
            if cells.count("") < len(cells)
        )
        while block := list(islice(rows, _ROWS_IN_A_LINE)):
            max_rows -= len(block)
            if max_rows < 0:
                raise Unfit("rows")
            yield block


def _parquet(content: bytes, max_rows: int, max_cells: int) -> Iterator[object]:
    """As one sheet, whose header has no line."""
    reader = _open_parquet(content)
    yield {"name": "", "visible": True}
    yield [(0, list(reader.schema.names))]
    count = 1
    for batch in reader:
        if count + batch.num_rows > max_rows:
            raise Unfit("rows")
        if (count + batch.num_rows) * batch.num_columns > max_cells:
            raise Unfit("large")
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
    """A column of a type that has no text is marked as such, since it may not be needed."""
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
    if cell is None or cell != cell:  # pandas has NaN for an empty cell.
        return ""
    if isinstance(cell, Decimal):
        return {"decimal": f"{cell:f}"}
    if isinstance(cell, date | time):
        return cell.isoformat()
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").replace("\0", "\ufffd")
    return _plain(cell) if isinstance(cell, str | int | float) else "[...]"


def _plain(cell: object) -> object:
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
