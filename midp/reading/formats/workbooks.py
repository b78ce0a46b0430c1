"""From a workbook, or a Parquet file, to the records of the sheets that fit."""

import io
import json
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from midp.common.findings import Finding, Refused
from midp.reading import limits
from midp.reading.budget import CELL, RECORD, REFERENCE, WIDEST_CHARACTER, Budget
from midp.reading.excerpts import excerpt
from midp.reading.formats import archives, parquet_footer
from midp.reading.formats.json_records import number
from midp.reading.raw_cells import SEARCH_DEPTH, Float32, Record

# How a zip archive (xlsx, xlsb, ods) and an xls workbook begin.
_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
# A sheet that names this many fields is a candidate, even beside one that names more.
_FEWEST_COLUMNS = 3
_REFUSALS = {
    "protected": (
        "workbook_protected",
        "The file is protected by a password. Save a copy without one and send that.",
    ),
    "other": (
        "wrong_file_type",
        "The file is a document, or an archive inside an archive. Send the data itself, as CSV or "
        "as an xlsx, xls or ods workbook.",
    ),
    "damaged": (
        "unreadable_workbook",
        "The file is a damaged workbook, or another kind of Office document. Open it in a "
        "spreadsheet, save it again as xlsx or CSV, and send that.",
    ),
    "parquet": (
        "unreadable_parquet",
        "The Parquet file is damaged, cut short or too large to open. Write it again, or save "
        "the rows as CSV.",
    ),
    "large": (
        "workbook_too_large",
        f"The workbook is damaged or too large to open: the limits are "
        f"{limits.MAX_WORKBOOK_BYTES // limits.MB} MB unpacked, "
        f"{limits.WORKBOOK_MEMORY // limits.MB} MB of memory and {limits.MAX_CELLS:,} cells, "
        "counting the empty ones before any stray cell. Copy the rows to a new workbook, or save "
        "them as CSV.",
    ),
}


# Refusals under the small caps that are worth another try under the largest.
_MAY_NEED_MORE_ROOM = ("large", "rows", "parquet")
_ordinary_processes = threading.BoundedSemaphore(limits.ORDINARY_WORKBOOKS_AT_ONCE)


class _Caps(NamedTuple):
    """The arguments of `workbook_process`."""

    memory: int
    unpacked_bytes: int  # Of the file, and of the answer.
    rows: int
    cells: int


class Sheet(NamedTuple):
    """A worksheet's non-empty rows. A Parquet file is one sheet with no name."""

    name: str
    visible: bool
    records: list[Record]


def is_workbook(content: bytes) -> bool:
    """Whether a file begins as a workbook does. Any zip archive does too."""
    return content.startswith(_SIGNATURES)


def is_parquet(content: bytes) -> bool:
    """Whether a file begins as Parquet does."""
    return content.startswith(b"PAR1")


def is_text(content: bytes) -> bool:
    """Whether a file is neither a workbook nor Parquet, and so is to be read as text."""
    return not is_workbook(content) and not is_parquet(content)


def choose_sheets(
    content: bytes, score: Callable[[Record], int], name: str | None, budget: Budget | None = None
) -> tuple[list[Sheet], list[Sheet]]:
    """Open a file, and return the sheets to read and those to leave. Raises Refused.

    Without a `name`, those are read whose headings fit. A record's line is its row number in the
    sheet.
    """
    sheets = _open(content, budget or Budget())
    if is_parquet(content):
        return sheets, []
    chosen = [_sheet_named(sheets, name)] if name else _fitting_sheets(sheets, score)
    if not chosen[0].records:
        message = f"The sheet {_names(chosen)} is empty. Send one that holds the data."
        raise Refused.because("empty_file", message)
    read = {each.name for each in chosen}
    return chosen, [each for each in sheets if each.name not in read]


def unread_sheet_warnings(left: list[Sheet]) -> list[Finding]:
    """Return a warning that names the sheets which were left and have more than one row."""
    if not (left := [each for each in left if len(each.records) > 1]):
        return []
    message = (
        f"No rows were read from these, being hidden or without the known columns: {_names(left)}."
    )
    return [Finding.warning("sheet_ignored", message, given=_names(left))]


def _sheet_named(sheets: list[Sheet], name: str) -> Sheet:
    """Return the sheet with this name. Case and outer spaces matter only to break a tie."""
    alike = [each for each in sheets if each.name.strip().casefold() == name.strip().casefold()]
    if not alike:
        raise Refused.because(
            "no_such_sheet",
            f'The workbook has no sheet "{excerpt(name)}". Choose from {_names(sheets)}.',
            given=excerpt(name),
            expected=_names(sheets),
        )
    return next((each for each in alike if each.name == name), alike[0])


def _fitting_sheets(sheets: list[Sheet], score: Callable[[Record], int]) -> list[Sheet]:
    """Return the sheets that name enough columns, preferring those with rows and then the visible.

    If none fits, return the nearest, since it gives the most useful findings.
    """
    scores = [max(map(score, each.records[:SEARCH_DEPTH]), default=-1) for each in sheets]
    fitting = [each for each, n in zip(sheets, scores, strict=True) if n >= _FEWEST_COLUMNS]
    fitting = [each for each in fitting if len(each.records) > 1] or fitting
    fitting = [each for each in fitting if each.visible] or fitting
    nearest = max(range(len(sheets)), key=lambda at: (scores[at], len(sheets[at].records)))
    return fitting or [sheets[nearest]]


def _names(sheets: list[Sheet]) -> str:
    shown = ", ".join(f'"{excerpt(sheet.name)}"' for sheet in sheets[:40])
    return shown + (f" and {len(sheets) - 40} more" if len(sheets) > 40 else "")


def _open(content: bytes, budget: Budget) -> list[Sheet]:
    """Read all the sheets, by way of another process. Raises Refused.

    A file that seems ordinary is first tried under small caps, so that it need not wait its turn.
    """
    size = _declared_size(content, budget)
    budget.workbook_bytes += size
    if budget.workbook_bytes > limits.MAX_WORKBOOK_BYTES:
        raise Refused.because(*_REFUSALS["large"])
    answer: bytes | str = "large"
    if size <= limits.ORDINARY_WORKBOOK_BYTES and not budget.is_large:
        with _ordinary_processes:
            answer = _run(content, _ordinary_caps())
    if isinstance(answer, str) and answer in _MAY_NEED_MORE_ROOM:
        budget.treat_as_large()
        answer = _run(content, _largest_caps(budget))
    if answer == "rows":
        raise limits.too_many_rows()
    if isinstance(answer, str):
        raise Refused.because(*_REFUSALS[answer])
    return _parse_sheets(answer, budget)


def _declared_size(content: bytes, budget: Budget) -> int:
    """Return the bytes that a file says it unpacks to, or its length if it does not say."""
    import zipfile

    if is_parquet(content) and (declared := parquet_footer.declared_size(content)):
        limits.check_rows(declared.rows)
        budget.make_room(declared.rows * (RECORD + CELL * declared.columns))
        return declared.unpacked_bytes
    if content.startswith(b"PK"):
        archives.make_room_to_list(content, budget)
        with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
            return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    return len(content)


def _ordinary_caps() -> _Caps:
    return _Caps(
        limits.ORDINARY_WORKBOOK_MEMORY,
        limits.ORDINARY_WORKBOOK_BYTES,
        limits.MAX_RECORDS,
        limits.ORDINARY_WORKBOOK_CELLS,
    )


def _largest_caps(budget: Budget) -> _Caps:
    """Share what is left of the budget between the process and its answer. Raises Refused."""
    unpacked_bytes = min(limits.MAX_WORKBOOK_BYTES, budget.left // 4)
    memory = min(limits.WORKBOOK_MEMORY, budget.left - unpacked_bytes)
    if memory < limits.ORDINARY_WORKBOOK_MEMORY:
        raise limits.too_much_memory()
    return _Caps(memory, unpacked_bytes, limits.MAX_RECORDS, limits.MAX_CELLS - budget.cells)


def _run(content: bytes, caps: _Caps) -> bytes | str:
    """Run `workbook_process`. Return its output as bytes, or the key of a refusal as text."""
    import subprocess  # Only a workbook pays for it.

    program = Path(__file__).with_name("workbook_process.py")
    try:
        # -P keeps this folder off the path.
        done = subprocess.run(
            [sys.executable, "-P", str(program), *map(str, caps)],
            input=content,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            env=os.environ | {"RUST_BACKTRACE": "0"},
        )
    except subprocess.TimeoutExpired:
        raise Refused.because(*_REFUSALS["large"]) from None
    if done.returncode and is_parquet(content):
        return "parquet"
    if done.returncode:
        # A signal means that memory ran out; an exception or a panic, that the file is unsound.
        return "large" if done.returncode < 0 else "damaged"
    if done.stdout.endswith(b'"\n'):  # The last line is a JSON string, which is a refusal.
        return done.stdout.rsplit(b'"', 2)[1].decode()
    return done.stdout or "damaged"


def _parse_sheets(answer: bytes, budget: Budget) -> list[Sheet]:
    """Parse the process's output into sheets.

    The budget is spent on each line before it is parsed, as its cells take many times its size.
    """
    read = cache(number)
    sheets: list[Sheet] = []
    budget.spend(len(answer))
    for line in io.BytesIO(answer):
        text = len(line) * (WIDEST_CHARACTER if b"\\u" in line else 1)
        rows, empty = line.count(b"]]"), line.count(b',""')
        filled = max(line.count(b",") - rows - empty, 0)
        budget.spend(text + rows * RECORD + filled * CELL + empty * REFERENCE)
        found = json.loads(
            line, parse_float=read, parse_int=read, parse_constant=str, object_hook=_unwrap_number
        )
        if isinstance(found, dict):
            budget.spend(RECORD)
            sheets.append(Sheet(found["name"], found["visible"], []))
        else:
            sheets[-1].records.extend((int(place) or None, cells) for place, cells in found)
    return sheets


def _unwrap_number(value: dict[str, str]) -> object:
    """Turn {"decimal": text} or {"float32": text} into a Number, and leave any other object.

    Those come as text because JSON's writer would make floats of them.
    """
    if "float32" in value:
        return Float32(number(value["float32"]))
    return number(value["decimal"]) if "decimal" in value else value
