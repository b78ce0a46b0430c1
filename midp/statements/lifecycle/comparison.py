"""Two versions side by side."""

from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

from midp.statements.models import Statement
from midp.statements.text import content_lines


class LinePair(NamedTuple):
    before: str | None
    after: str | None

    @property
    def change(self) -> str:
        if self.before == self.after:
            return ""
        return "Added" if self.before is None else "Removed" if self.after is None else "Changed"


def compare(before: Statement, after: Statement) -> list[LinePair]:
    old, new = ([statement.title, *content_lines(statement)] for statement in (before, after))
    return [
        LinePair(*pair)
        for _, i, j, k, m in SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
        for pair in zip_longest(old[i:j], new[k:m])
    ]
