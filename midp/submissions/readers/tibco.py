"""TIBCO archives: one message a line, of which only those on Market Index Data are read."""

import io
import re

from midp.findings import Finding, Refused
from midp.submissions.readers import limits
from midp.submissions.readers.tables import Field, Number, Record, Table, excerpt

_FIELDS = {
    "MI": Field.PROVIDER,
    "SD": Field.DATE,
    "SP": Field.PERIOD,
    "M1": Field.PRICE,
    "M2": Field.VOLUME,
}
_ANY_SUBJECT = re.compile(r"subject ?= ?BMRA\.[^,\s]{1,200}, *message ?=")
_SUBJECT = re.compile(r"subject ?= ?BMRA\.SYSTEM\.MID\b")
_MESSAGE = re.compile(r",\s*message ?= ?\{([^{}]*)\}")
_MIDNIGHT = re.compile(r"(\d{4}):(\d\d):(\d\d):00:00:00:GMT")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def is_tibco(text: str) -> bool:
    return bool(_ANY_SUBJECT.search(text, 0, 65_536))


def table(text: str) -> Table:
    records: list[Record] = []
    findings: list[Finding] = []
    for line, content in enumerate(io.StringIO(text, newline=None), start=1):
        # Archives that were joined can have two messages on a line.
        for subject in _SUBJECT.finditer(content):
            if cells := _cells(_MESSAGE.match(content, subject.end())):
                records.append((line, cells))
                continue
            findings.append(
                Finding.error(
                    "unreadable_line",
                    "The message must hold MI, SD, SP, M1 and M2 once each, between braces. "
                    "Correct it, or fetch the archive again.",
                    line=line,
                    given=excerpt(content[subject.end() : subject.end() + 100]),
                )
            )
        limits.check_rows(len(records) + len(findings))
    if not records and not findings:
        raise Refused.because(
            "no_rows", "The TIBCO archive has no BMRA.SYSTEM.MID message. Check the file."
        )
    columns = {field: index for index, field in enumerate(_FIELDS.values())}
    return Table(list(_FIELDS), columns, records, findings)


def _cells(message: re.Match[str] | None) -> list[str] | None:
    if not message:
        return None
    parts = [part.partition("=") for part in message[1].split(",")]
    values = {name.strip(): value.strip() for name, equals, value in parts if equals}
    if len(values) < len(parts) or not values.keys() >= _FIELDS.keys():
        return None
    if day := _MIDNIGHT.fullmatch(values["SD"]):
        values["SD"] = "-".join(day.groups())
    cells = [values[name] for name in _FIELDS]
    return [Number(cell) if _NUMBER.fullmatch(cell) else cell for cell in cells]
