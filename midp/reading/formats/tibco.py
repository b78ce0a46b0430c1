"""TIBCO archives: one message a line, of which those on one subject are read."""

import re
from collections.abc import Iterator, Sequence, Set

from midp.common.findings import Finding
from midp.reading import limits
from midp.reading.budget import CELL, FINDING, RECORD, Budget, size_of_texts
from midp.reading.excerpts import excerpt
from midp.reading.formats.decoding import whole_lines
from midp.reading.raw_cells import Number, Record

# A line holds such as "subject=BMRA.SYSTEM.MID, message={SD=2024:05:07:00:00:00:GMT,SP=1}".
_ANY_SUBJECT = re.compile(r"subject ?= ?BMRA\.[^,\s]{1,200}, *message ?=")
_SUBJECT = re.compile(r"subject ?= ?BMRA\.")
_MESSAGE = re.compile(r",\s*message ?= ?\{([^{}\r\n]{0,65536})\}")
_MIDNIGHT = re.compile(r"(\d{4}):(\d\d):(\d\d):00:00:00:GMT")  # How a date is written.
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def is_tibco(text: str) -> bool:
    """Whether the start of a text holds a BMRA message."""
    return bool(_ANY_SUBJECT.search(text, 0, 65_536))


def count_messages(content: bytes) -> int:
    """Count the BMRA messages on every subject."""
    return sum(len(_SUBJECT.findall(piece)) for piece in whole_lines(content))


def records(
    content: bytes,
    subject: str,
    names: Sequence[str],
    required: Set[str],
    findings: list[Finding],
    budget: Budget,
) -> Iterator[Record]:
    """Yield the named fields of each BMRA.SYSTEM message on a subject.

    A message that is malformed, or lacks a `required` field, goes to `findings` instead.
    """
    for count, (line, text, at) in enumerate(_find_messages(content, subject), start=1):
        limits.check_rows(count)
        values = _fields(_MESSAGE.match(text, at))
        if values.keys() >= required:
            cells = [values.get(name, "") for name in names]
            budget.spend(RECORD + CELL * len(cells) + size_of_texts(cells))
            yield line, cells
        elif len(findings) < limits.MAX_FINDINGS:
            budget.spend(FINDING)
            findings.append(
                Finding.error(
                    "unreadable_line",
                    f"The message must hold {', '.join(sorted(required))} once each, between "
                    "braces. Correct it, or fetch the archive again.",
                    line=line,
                    given=excerpt(text[at : at + 100].partition(_line_end(text))[0]),
                )
            )


def _find_messages(content: bytes, subject: str) -> Iterator[tuple[int, str, int]]:
    """Yield each message's line, the piece of text that holds it, and where its subject ends.

    The text is taken a piece at a time, as all of it could take four times the archive's size.
    """
    wanted = re.compile(rf"subject ?= ?BMRA\.SYSTEM\.{subject}\b")
    line = 1
    for text in whole_lines(content):
        line_end, counted = _line_end(text), 0
        for found in wanted.finditer(text):
            line += text.count(line_end, counted, found.start())
            counted = found.start()
            yield line, text, found.end()
        line += text.count(line_end, counted)


def _line_end(text: str) -> str:
    return "\n" if "\n" in text else "\r"


def _fields(message: re.Match[str] | None) -> dict[str, str]:
    """Return a message's fields, or none if any is repeated or lacks its "="."""
    parts = [part.partition("=") for part in message[1].split(",")] if message else []
    values = {name.strip(): value.strip() for name, equals, value in parts if equals}
    if len(values) < len(parts):
        return {}
    if day := _MIDNIGHT.fullmatch(values.get("SD", "")):
        values["SD"] = "-".join(day.groups())
    return {
        name: Number(cell) if _NUMBER.fullmatch(cell) else cell for name, cell in values.items()
    }
