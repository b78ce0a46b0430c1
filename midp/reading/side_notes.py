"""What a sheet or a file of notes says about the tables that come with it.

Only direct statements are taken: a cover's own date or a glossary's units are seldom the data's.
"""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from midp.reading.raw_cells import SEARCH_DEPTH, Record, letters

# The names of sheets and files that hold notes, as `letters` gives them.
_NAMES_OF_NOTES = "notes?|readme|about|info(?:rmation)?|cover|metadata|key|legend|units"
# "All times are UTC", "Provider: N2EX", "Prices are in EUR"
_STATEMENT = (
    r"(?i)\btimes\b|time ?zone|\bcurrency\b"
    r"|^(?:units?|provider|(?:settlement|delivery) da(?:te|y))\b"
    r"|\b(?:prices?|volumes?|values|figures) (?:is |are )?(?:shown |given |quoted )?in\b"
)
_LONGEST = 500


def of_sheet(name: str, records: list[Record]) -> list[Record]:
    """Return the statements about the data on a sheet with a name such as "Notes"."""
    if not re.fullmatch(_NAMES_OF_NOTES, letters(name)):
        return []
    return _statements(f"Sheet {name}", (row for _, row in records[:SEARCH_DEPTH]))


def of_file(name: str, content: bytes) -> list[Record]:
    """Return the statements about the data in a text file with a name such as README.txt."""
    path = PurePosixPath(name)
    is_text = path.suffix.lower() in ("", ".txt", ".md")
    if not is_text or not re.fullmatch(_NAMES_OF_NOTES, letters(path.stem)):
        return []
    lines = content[: SEARCH_DEPTH * _LONGEST].decode(errors="replace").splitlines()
    return _statements(path.name, ([line] for line in lines[:SEARCH_DEPTH]))


def _statements(source: str, rows: Iterable[list[str]]) -> list[Record]:
    stating = (row for row in rows if re.search(_STATEMENT, " ".join(row)[:_LONGEST].strip()))
    return [(None, [source, *row]) for row in stating]
