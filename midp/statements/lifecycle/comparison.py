"""Comparing the text of two versions, line by line."""

from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

from midp.statements.models import Statement
from midp.statements.text import content_lines


class LinePair(NamedTuple):
    """A line in the old version and in the new. A side is None where it has no such line."""

    before: str | None
    after: str | None

    @property
    def change(self) -> str:
        """The kind of change as a word, or blank if the line is the same."""
        if self.before == self.after:
            return ""
        if self.before is None:
            return "Added"
        return "Removed" if self.after is None else "Changed"


def compare(before: Statement, after: Statement) -> list[LinePair]:
    """Pair up every line of two versions' titles and content, for showing side by side."""
    old = [before.title, *content_lines(before)]
    new = [after.title, *content_lines(after)]
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    return [
        LinePair(*pair)
        for _, old_start, old_end, new_start, new_end in blocks
        for pair in zip_longest(old[old_start:old_end], new[new_start:new_end])
    ]
