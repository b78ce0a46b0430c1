"""What a sheet or a file of notes says about the tables that come with it.

Only plain statements are taken, as a cover's own date or a glossary's units are seldom the data's.
"""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from midp.reading.raw_cells import SEARCH_DEPTH, Record, letters

_NAMES = "notes?|readme|about|info(?:rmation)?|cover|metadata|key|legend|units"
_PLAIN_STATEMENT = (
    r"(?i)\btimes\b|time ?zone|\bcurrency\b"
    r"|^(?:units?|provider|(?:settlement|delivery) da(?:te|y))\b"
    r"|\b(?:prices?|volumes?|values|figures) (?:is |are )?(?:shown |given |quoted )?in\b"
)
_LONGEST = 500


def of_sheet(name: str, records: list[Record]) -> list[Record]:
    is_notes = re.fullmatch(_NAMES, letters(name))
    return (
        _statements(f"Sheet {name}", (row for _, row in records[:SEARCH_DEPTH])) if is_notes else []
    )


def of_file(name: str, content: bytes) -> list[Record]:
    path = PurePosixPath(name)
    if path.suffix.lower() not in ("", ".txt", ".md") or not re.fullmatch(
        _NAMES, letters(path.stem)
    ):
        return []
    lines = content[: SEARCH_DEPTH * _LONGEST].decode(errors="replace").splitlines()
    return _statements(path.name, ([line] for line in lines[:SEARCH_DEPTH]))


def _statements(source: str, rows: Iterable[list[str]]) -> list[Record]:
    plain = (row for row in rows if re.search(_PLAIN_STATEMENT, " ".join(row)[:_LONGEST].strip()))
    return [(None, [source, *row]) for row in plain]
