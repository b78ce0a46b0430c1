"""Columns that can void a row, such as Active, Status or Cancelled. None is ever ignored."""

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum

from midp.common.findings import Finding, name_lines
from midp.reading.cell_store import CellStore
from midp.reading.cells import read_flag
from midp.reading.excerpts import excerpt
from midp.reading.grid import Grid
from midp.reading.raw_cells import letters

# Words that void a row, as `letters` gives them.
_VOID = (
    "inactive|cancell?ed|cancel|cncl|void(?:ed)?|deleted?|withdrawn|rejected|reversed|recalled|rgra"
    "|bust(?:ed)?|supersed+ed|superceded|invalid|removed|replaced|obsolete|annulled|excluded"
    "|revoked|disabled"
)
# The portal's own downloads have rows for the periods that nobody reported.
_UNREPORTED = "awaited|deemedzero"
# Words that let a row stand, among them the names of settlement runs (II, SF, R1, DF).
_STANDING = (
    "acti(?:ve)?|valid(?:ated)?|ok|200|final(?:ised)?|confirmed|completed?|published|approved"
    "|accepted|executed|filled|matched|traded|done|settled|cleared|live|current|actual|firm"
    "|verified|success(?:ful)?|normal|new|good|official|released|original|corrected|amended"
    "|revised|submitted(?:zero)?|belowthreshold|provisional|a|ii|sf|r[123f]|df"
    "|calculated|computed|closed|available|received|ready|processed|loaded"
)
# The heading of a yes-or-no column, around the words put in it: "Is Active", "Trade Void Flag".
_FLAG = "(?:row|record|data|trade|deal|value|price|period)?(?:is)?(?:{})(?:flag|ind|indicator|yn)?"
# "Deleted At", "Cancellation Date"
_WHEN_VOIDED = (
    f"(?:{_VOID}|cancellation|deletion|reversal)(?:at|on|by|date|time|datetime|timestamp)"
)
# A cell in `CellStore.texts`: "Reversal" alone, or such as "Cancelled - do not use".
_A_VOID_CELL = (
    rf"(?i)\0\s*((?:{_VOID}|reversal|cancellation)(?=\s*(?:\0|\Z))"
    r"|(?:cancell?ed|void(?:ed)?|deleted|withdrawn|do not use)(?=\s*(?:[-:,;(]|by\b|\0|\Z)))"
)
# "Cancelled trades", "Reversals"
_A_VOID_TITLE = (
    f"(?:{_VOID})(?:trades|deals|rows|records|data|periods|prices|values|offers|bids)?"
    "|(?:trade)?(?:cancellation|reversal|deletion|withdrawal|rejection|recall|bust|void)s"
)
_NO_VALUE = {"null", "none", "nan", "nat"}


class StatusMeaning(Enum):
    """What a yes means in a status column. Each value is the pattern of such headings."""

    STANDS = _FLAG.format("active|valid|current|latest|live|enabled|accepted|included?")
    VOID = _FLAG.format(f"{_VOID}|exclude|ignored?") + f"|{_WHEN_VOIDED}"
    NOTHING = ".*(?:status|state)(?:code|flag|name)?"  # Only words count here, not yes or no.


def meaning_of_heading(heading: str) -> StatusMeaning | None:
    """Return what a yes means under this heading, or None if it is no status column."""
    name = letters(heading)
    return next((meaning for meaning in StatusMeaning if re.fullmatch(meaning.value, name)), None)


class StatusColumn:
    """The rows that one status column voids, and those that it leaves unclear.

    `void` and `unclear` hold the rows' indexes, by the word in their cell.
    """

    def __init__(self, grid: Grid, position: int, says: StatusMeaning) -> None:
        self.grid, self.heading = grid, excerpt(grid.headings[position])
        store = grid.columns[position]
        meanings = {cell: _is_void(cell, says) for cell in set(store)}
        # Beside a yes that keeps a row, an empty cell could as well be a no.
        if says is StatusMeaning.STANDS and any(read_flag(cell) is True for cell in meanings):
            meanings |= {cell: None for cell in meanings if not cell.strip()}
        self.void: defaultdict[str, list[int]] = defaultdict(list)
        self.unclear: defaultdict[str, list[int]] = defaultdict(list)
        if any(meaning is not False for meaning in meanings.values()):
            for index, cell in enumerate(store):
                if meanings[cell] is not False:
                    rows_by_word = self.void if meanings[cell] else self.unclear
                    rows_by_word[cell.strip()].append(index)

    def void_rows(self) -> set[int]:
        return {index for indexes in self.void.values() for index in indexes}

    def errors(self, *, can_be_ignored: bool) -> Iterator[Finding]:
        """Yield an error for each unclear word. With `can_be_ignored`, suggest --column too."""
        or_ignore = ", or say that the column has no bearing (--column ignore=HEADING)"
        for word, indexes in self.unclear.items():
            problem = f'says "{excerpt(word)}"' if word else "is empty"
            yield Finding.error(
                "bad_status",
                f'The column "{self.heading}" {problem} on {self._lines(indexes)}, which does not '
                'show whether a row stands. Write "active" or "cancelled"'
                f"{or_ignore if can_be_ignored else ''}.",
                line=self.grid.line(indexes[0]),
                column=self.heading,
                given=excerpt(word),
                expected="active or cancelled",
            )

    def warnings(self) -> Iterator[Finding]:
        """Yield a warning for each word that voids rows, naming the lines left out."""
        for word, indexes in self.void.items():
            yield Finding.warning(
                "line_skipped",
                f'Left out {self._lines(indexes)}, where "{self.heading}" says "{excerpt(word)}".',
                line=self.grid.line(indexes[0]),
                column=self.heading,
                given=excerpt(",".join(self.grid.row(indexes[0]))),
            )

    def _lines(self, indexes: list[int]) -> str:
        noun = "line" if len(indexes) == 1 else "lines"
        return f"{noun} {name_lines(self.grid.lines[index] for index in indexes)}"


def void_word_error(heading: str, store: CellStore) -> Finding | None:
    """Return an error if a column that is no status column has a cell such as "cancelled"."""
    for text in store.texts():
        if match := re.search(_A_VOID_CELL, text):
            message = (
                f'The column "{excerpt(heading)}" says "{match[1]}" of a row that would count. If '
                'it says which rows stand, head it "Status".'
            )
            return Finding.error("bad_status", message, column=excerpt(heading), given=match[1])
    return None


def void_word_warnings(grid: Grid, position: int) -> Iterator[Finding]:
    """Yield a warning if a column that the sender ignores has a cell such as "cancelled"."""
    heading = excerpt(grid.headings[position])
    if found := void_word_error(heading, grid.columns[position]):
        message = f'"{heading}" is ignored, so a row counts of which it says "{found.given}".'
        yield Finding.warning("column_ignored", message, column=heading, given=found.given)


def void_title_error(row: list[str], line: int | None) -> Finding | None:
    """Return an error if a title or a sheet's name is such as "Cancelled trades"."""
    text = " ".join(filter(None, map(str.strip, row)))
    if len(text) > 100 or not re.fullmatch(_A_VOID_TITLE, letters(text)):
        return None
    message = (
        f'The rows under "{excerpt(text)}" would count. Remove them, or give every row a Status.'
    )
    return Finding.error("bad_status", message, line=line, given=excerpt(text))


def _is_void(cell: str, meaning: StatusMeaning) -> bool | None:
    """Return whether a cell voids its row, or None if it does not show."""
    word = letters(cell)
    if not cell.strip() or (meaning is StatusMeaning.VOID and word in _NO_VALUE):
        return False
    if meaning is not StatusMeaning.NOTHING and isinstance(flag := read_flag(cell), bool):
        return flag == (meaning is StatusMeaning.VOID)
    if re.fullmatch(f"{_VOID}|{_UNREPORTED}", word):
        return True
    return False if re.fullmatch(_STANDING, word) else None
