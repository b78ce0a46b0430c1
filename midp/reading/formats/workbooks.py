"""From a workbook, or a Parquet file, to the records of the sheets that fit."""

import json
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from midp.common.findings import Finding, Refused
from midp.reading import limits
from midp.reading.formats.json_records import number
from midp.reading.tables import SEARCH_DEPTH, Float32, Record, excerpt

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
        f"{limits.MAX_UNPACKED_BYTES // limits.MB} MB unpacked and {limits.MAX_CELLS:,} cells, "
        "counting the empty ones before any stray cell. Copy the rows to a new workbook, or save "
        "them as CSV.",
    ),
}


class Sheet(NamedTuple):
    name: str
    visible: bool
    records: list[Record]


def is_workbook(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1")


def is_text(content: bytes) -> bool:
    return not is_workbook(content) and not is_parquet(content)


def choose_sheets(
    content: bytes, score: Callable[[Record], int], name: str | None
) -> tuple[list[Sheet], list[Sheet]]:
    """The sheets to read, and those to leave. A record's line is its row number in the sheet."""
    sheets = _open(content)
    if is_parquet(content):
        return sheets, []
    chosen = [_named(sheets, name)] if name else _fitting(sheets, score)
    if not chosen[0].records:
        message = f"The sheet {_names(chosen)} is empty. Send one that holds the data."
        raise Refused.because("empty_file", message)
    read = {each.name for each in chosen}
    return chosen, [each for each in sheets if each.name not in read]


def warn_of(left: list[Sheet]) -> list[Finding]:
    """A warning that names each sheet which was left and has more than a title."""
    if not (left := [each for each in left if len(each.records) > 1]):
        return []
    message = (
        f"No rows were read from these, being hidden or without the known columns: {_names(left)}."
    )
    return [Finding.warning("sheet_ignored", message, given=_names(left))]


def _named(sheets: list[Sheet], name: str) -> Sheet:
    alike = [each for each in sheets if each.name.strip().casefold() == name.strip().casefold()]
    if not alike:
        raise Refused.because(
            "no_such_sheet",
            f'The workbook has no sheet "{excerpt(name)}". Choose from {_names(sheets)}.',
            given=excerpt(name),
            expected=_names(sheets),
        )
    return next((each for each in alike if each.name == name), alike[0])


def _fitting(sheets: list[Sheet], score: Callable[[Record], int]) -> list[Sheet]:
    scores = [max(map(score, each.records[:SEARCH_DEPTH]), default=-1) for each in sheets]
    fitting = [each for each, n in zip(sheets, scores, strict=True) if n >= _FITS]
    fitting = [each for each in fitting if len(each.records) > 1] or fitting
    fitting = [each for each in fitting if each.visible] or fitting
    # If none fits, the nearest gives the most useful findings.
    _, _, nearest = max((n, len(sheets[i].records), -i) for i, n in enumerate(scores))
    return fitting or [sheets[-nearest]]


def _names(sheets: list[Sheet]) -> str:
    shown = ", ".join(f'"{excerpt(sheet.name)}"' for sheet in sheets[:40])
    return shown + (f" and {len(sheets) - 40} more" if len(sheets) > 40 else "")


def _open(content: bytes) -> list[Sheet]:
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
    if done.returncode and is_parquet(content):
        raise Refused.because(*_REFUSALS["parquet"])
    if done.returncode:
        # A signal means that memory ran out; an exception or a panic, that the file is unsound.
        raise Refused.because(*_REFUSALS["large" if done.returncode < 0 else "damaged"])
    read = cache(number)
    answer = json.loads(
        done.stdout, parse_float=read, parse_int=read, parse_constant=str, object_hook=_exact
    )
    if answer == "rows":
        raise limits.too_many_rows()
    if isinstance(answer, str) or not answer:
        raise Refused.because(*_REFUSALS[answer or "damaged"])
    return [
        Sheet(each["name"], each["visible"], [(int(n) or None, cells) for n, cells in each["rows"]])
        for each in answer
    ]


def _exact(value: dict[str, Any]) -> object:
    """A decimal comes as text in an object, as JSON's writer would make a float of it."""
    if "float32" in value:
        return Float32(number(value["float32"]))
    return number(value["decimal"]) if "decimal" in value else value
