"""From an xlsx, xls or ods workbook to the records of the one sheet that fits."""

import json
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.formats.json_records import number
from midp.reading.tables import SEARCH_DEPTH, Record, excerpt

_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
# A sheet that names this many fields is a candidate, even beside one that names more.
_FITS = 3
_REFUSALS = {
    "protected": (
        "workbook_protected",
        "The file is protected by a password. Save a copy without one and send that.",
    ),
    "other": (
        "wrong_file_type",
        "The file is a zip archive or a document, not a workbook. Send the report itself, as CSV "
        "or as an xlsx, xls or ods workbook.",
    ),
    "damaged": (
        "unreadable_workbook",
        "The file is a damaged workbook, or another kind of Office document. Open it in a "
        "spreadsheet, save it again as xlsx or CSV, and send that.",
    ),
    "large": (
        "workbook_too_large",
        f"The workbook is damaged or too large to open: the limits are "
        f"{limits.MAX_UNPACKED_BYTES // limits.MB} MB unpacked and {limits.MAX_CELLS:,} cells, "
        "counting the empty ones before any stray cell. Copy the rows to a new workbook, or save "
        "them as CSV.",
    ),
}


class _Sheet(NamedTuple):
    name: str
    visible: bool
    records: list[Record]


def is_workbook(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def records(content: bytes, score: Callable[[Record], int], name: str | None) -> list[Record]:
    """A record's line is its row number in the sheet."""
    sheets = _open(content)
    sheet = _named(sheets, name) if name else _fitting(sheets, score)
    if not sheet.records:
        message = f"The sheet {_names([sheet])} is empty. Send one that holds the report."
        raise Refused.because("empty_file", message)
    return sheet.records


def _named(sheets: list[_Sheet], name: str) -> _Sheet:
    alike = [each for each in sheets if each.name.strip().casefold() == name.strip().casefold()]
    if not alike:
        raise Refused.because(
            "no_such_sheet",
            f'The workbook has no sheet "{excerpt(name)}". Choose from {_names(sheets)}.',
            given=excerpt(name),
            expected=_names(sheets),
        )
    return next((each for each in alike if each.name == name), alike[0])


def _fitting(sheets: list[_Sheet], score: Callable[[Record], int]) -> _Sheet:
    scores = [max(map(score, each.records[:SEARCH_DEPTH]), default=-1) for each in sheets]
    fitting = [each for each, n in zip(sheets, scores, strict=True) if n >= _FITS]
    fitting = [each for each in fitting if len(each.records) > 1] or fitting
    fitting = [each for each in fitting if each.visible] or fitting
    if len(fitting) > 1:
        raise Refused.because(
            "sheet_ambiguous",
            f"Several sheets could hold the data: {_names(fitting)}. Name the sheet to read.",
            expected=_names(fitting),
        )
    # If none fits, the nearest gives the most useful findings.
    return fitting[0] if fitting else sheets[scores.index(max(scores))]


def _names(sheets: list[_Sheet]) -> str:
    shown = ", ".join(f'"{excerpt(sheet.name)}"' for sheet in sheets[:40])
    return shown + (f" and {len(sheets) - 40} more" if len(sheets) > 40 else "")


def _open(content: bytes) -> list[_Sheet]:
    import subprocess  # Only a workbook pays for it.

    caps = limits.WORKBOOK_MEMORY, limits.MAX_UNPACKED_BYTES, limits.MAX_RECORDS, limits.MAX_CELLS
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
    if done.returncode:
        # A signal means that memory ran out; an exception or a panic, that the file is unsound.
        raise Refused.because(*_REFUSALS["large" if done.returncode < 0 else "damaged"])
    read = cache(number)
    answer = json.loads(done.stdout, parse_float=read, parse_int=read, parse_constant=str)
    if answer == "rows":
        raise limits.too_many_rows()
    if isinstance(answer, str) or not answer:
        raise Refused.because(*_REFUSALS[answer or "damaged"])
    return [
        _Sheet(each["name"], each["visible"], [(int(line), cells) for line, cells in each["rows"]])
        for each in answer
    ]
