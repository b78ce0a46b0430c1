"""TIBCO archives: one message a line, of which those on one subject are read."""

import re
from collections.abc import Iterator, Set

from midp.common.findings import Finding
from midp.reading import limits
from midp.reading.tables import Number, excerpt

_ANY_SUBJECT = re.compile(r"subject ?= ?BMRA\.[^,\s]{1,200}, *message ?=")
_MESSAGE = re.compile(r",\s*message ?= ?\{([^{}\r\n]*)\}")
_MIDNIGHT = re.compile(r"(\d{4}):(\d\d):(\d\d):00:00:00:GMT")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def is_tibco(text: str) -> bool:
    return bool(_ANY_SUBJECT.search(text, 0, 65_536))


def count_messages(text: str) -> int:
    return sum(1 for _ in re.finditer(r"subject ?= ?BMRA\.", text))


def messages(
    text: str, subject: str, required: Set[str], findings: list[Finding]
) -> Iterator[tuple[int, dict[str, str]]]:
    """The line and fields of each BMRA.SYSTEM message on a subject. Faults go to `findings`."""
    wanted = re.compile(rf"subject ?= ?BMRA\.SYSTEM\.{subject}\b")
    line, counted = 1, 0
    line_end = "\n" if "\n" in text else "\r"
    for count, found in enumerate(wanted.finditer(text), start=1):
        limits.check_rows(count)
        line, counted = line + text.count(line_end, counted, found.start()), found.start()
        values = _fields(_MESSAGE.match(text, found.end()))
        if values.keys() >= required:
            yield line, values
        elif len(findings) < limits.MAX_FINDINGS:
            findings.append(
                Finding.error(
                    "unreadable_line",
                    f"The message must hold {', '.join(sorted(required))} once each, between "
                    "braces. Correct it, or fetch the archive again.",
                    line=line,
                    given=excerpt(text[found.end() : found.end() + 100].partition(line_end)[0]),
                )
            )


def _fields(message: re.Match[str] | None) -> dict[str, str]:
    parts = [part.partition("=") for part in message[1].split(",")] if message else []
    values = {name.strip(): value.strip() for name, equals, value in parts if equals}
    if len(values) < len(parts):
        return {}
    if day := _MIDNIGHT.fullmatch(values.get("SD", "")):
        values["SD"] = "-".join(day.groups())
    return {
        name: Number(cell) if _NUMBER.fullmatch(cell) else cell for name, cell in values.items()
    }
