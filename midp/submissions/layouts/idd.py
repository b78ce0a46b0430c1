"""Read and write files in the format of the Interface Definition and Design (IDD).

Every flow has the same envelope: an AAA header, and a ZZZ footer with a count and a checksum. The
only body read here is that of SAA-I030, Market Index Data.
"""

import re
import struct
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import reduce
from operator import xor
from typing import NamedTuple

from midp.common.findings import Finding, Refused
from midp.reading.excerpts import excerpt
from midp.reading.raw_cells import Number, Record
from midp.reading.records import Part

FILE_TYPE = "S0301001"
OPERATIONAL = "OPER"
TEST_FILE = "idd_test_file"  # The code of the warning that marks a test file.

Line = tuple[int, str]  # Its number and its text.

_START = re.compile(r"\s*(?:AAA\||MID\|[^|\r\n]*\|\d{8}\|?\s+MIP\|)")
_LINE = re.compile(r"([^\r\n]*)(?:\r\n|\r|\n|\Z)")
_HEADER = re.compile(
    r"AAA\|(\w{1,8})\|([DR])\|(\d{14})\|(\w{1,8})\|([\w-]{1,32})\|(\w{1,8})\|([\w-]{1,32})"
    r"\|(\d{1,10})\|([\w -]{0,10})\|",
    re.ASCII,
)
_DAY = re.compile(r"MID\|([\w-]+)\|(\d{4})(\d\d)(\d\d)\|", re.ASCII)
_PERIOD = re.compile(r"MIP\|(\d+)\|" + r"([-+]?(?:\d+(?:\.\d*)?|\.\d+))\|" * 4, re.ASCII)
_FOOTER = re.compile(r"ZZZ\|(\d{1,10})\|(\d{1,10})\|", re.ASCII)

_HEADER_FORM = "AAA|file type|D|YYYYMMDDHHMMSS|from role|from id|to role|to id|sequence|OPER|"
_DAY_FORM = "MID|provider|YYYYMMDD|"
_PERIOD_FORM = "MIP|period|price|volume|traded price|traded volume|"
_FOOTER_FORM = "ZZZ|records|checksum|"
_COLUMNS = ["provider", "settlement_date", "settlement_period", "price", "volume"]


class IddHeader(NamedTuple):
    """The fields of the AAA record, in order."""

    file_type: str
    message_role: str  # D for data, or R for a response.
    created: str  # YYYYMMDDHHMMSS.
    from_role: str
    from_id: str
    to_role: str
    to_id: str
    sequence: int
    flag: str  # OPER or empty for real data. Anything else marks a test.

    @property
    def is_test(self) -> bool:
        return self.flag not in ("", OPERATIONAL)


def is_idd(text: str) -> bool:
    """Return whether text opens as an IDD file does, or as the body of one with no header."""
    return _START.match(text) is not None


def table(text: str) -> Part:
    """Return the rows of an SAA-I030 file as a table.

    Raises Refused for the first fault, in the IDD's order: header, body, footer.
    """
    lines = _numbered_lines(text)
    head = header(text)
    check_flow(head)
    has_footer = lines[-1][1].startswith("ZZZ")
    records = _read_body(lines[1:-1] if has_footer else lines[1:], head.from_id)
    check_footer(lines)
    findings = []
    if head.is_test:
        message = (
            f'The header carries the test flag "{head.flag}", so the file is checked and its '
            f"values are not stored. To submit them, send the flag {OPERATIONAL}."
        )
        findings.append(Finding.warning(TEST_FILE, message, line=lines[0][0], given=head.flag))
    return Part.of([(None, _COLUMNS), *records], findings)


def header(text: str) -> IddHeader:
    """Return the header of a file of any flow. Raises Refused if it is malformed."""
    first = re.split(r"[\r\n]", text.lstrip(), maxsplit=1)[0]
    if match := _HEADER.fullmatch(first):
        file_type, role, created, from_role, from_id, to_role, to_id, number, flag = match.groups()
        with suppress(ValueError):
            datetime.strptime(created, "%Y%m%d%H%M%S").replace(tzinfo=UTC)  # Only to check it.
            return IddHeader(
                file_type, role, created, from_role, from_id, to_role, to_id, int(number), flag
            )
    raise _malformed("idd_bad_header", (1, first), _HEADER_FORM)


def check_flow(head: IddHeader) -> None:
    """Raise Refused unless the header is that of Market Index Data, and not of a response."""
    if (head.file_type, head.message_role) != (FILE_TYPE, "D"):
        given = f"{head.file_type}|{head.message_role}"
        raise Refused.because(
            "idd_bad_header",
            f"The header says {given}, which is another flow or a response. Send Market Index "
            f"Data (SAA-I030), whose header says {FILE_TYPE}|D.",
            line=1,
            given=given,
            expected=f"{FILE_TYPE}|D",
        )


def check_footer(lines: Sequence[Line]) -> None:
    """Raise Refused unless the last line is a footer with the right count and checksum."""
    if not (match := _FOOTER.fullmatch(lines[-1][1])):
        raise _malformed("idd_bad_footer", lines[-1], _FOOTER_FORM, "The file may be cut short. ")
    for code, name, given, actual in (
        ("idd_wrong_count", "record count", match[1], len(lines)),
        ("idd_wrong_checksum", "checksum", match[2], checksum(text for _, text in lines[:-1])),
    ):
        if int(given) != actual:
            raise Refused.because(
                code,
                f"The footer's {name} is {given}, but the file's is {actual}. It may have been "
                "edited or damaged: produce it again.",
                line=lines[-1][0],
                given=given,
                expected=str(actual),
            )


def checksum(records: Iterable[str]) -> int:
    """Return the XOR of the records' big-endian 32-bit words, each record padded with zeros."""
    data = b"".join(raw + bytes(-len(raw) % 4) for raw in map(str.encode, records))
    return reduce(xor, (word for (word,) in struct.iter_unpack(">I", data)), 0)


def write(head: IddHeader, body: Iterable[Sequence[object]]) -> bytes:
    """Return a whole file, with its footer.

    In a field, "?" replaces the separator and anything that is not printable ASCII.
    """
    records = [
        "".join(re.sub(r"[^ -{}~]", "?", str(field)) + "|" for field in fields)
        for fields in [("AAA", *head), *body]
    ]
    footer = f"ZZZ|{len(records) + 1}|{checksum(records)}|"
    return "\n".join([*records, footer, ""]).encode("ascii")


def timestamp(instant: datetime) -> str:
    """Return an instant as a header gives it: YYYYMMDDHHMMSS, in UTC."""
    return f"{instant.astimezone(UTC):%Y%m%d%H%M%S}"


def _numbered_lines(text: str) -> list[Line]:
    """Return the lines that are not blank, each with its number."""
    numbered = enumerate((match[1] for match in _LINE.finditer(text)), 1)
    return [(number, line) for number, line in numbered if line.strip()]


def _read_body(lines: Sequence[Line], sender: str) -> list[Record]:
    """Return a record for each MIP line, dated by the MID line above it. Raises Refused."""
    records: list[Record] = []
    day = None
    for index, (number, text) in enumerate(lines):
        if day and (match := _PERIOD.fullmatch(text)):
            period, price, volume = match.group(1, 2, 3)  # The traded pair is not read.
            records.append((number, [sender, day, period, Number(price), Number(volume)]))
        elif match := _DAY.fullmatch(text):
            if match[1] != sender:
                message = (
                    f"The header is from {sender}, but this day is {excerpt(match[1])}'s. A file "
                    "holds its sender's data only."
                )
                raise Refused.because("idd_bad_body", message, line=number, expected=sender)
            if index + 1 == len(lines) or lines[index + 1][1].startswith("MID|"):
                message = "This day has no periods. Follow it with a MIP record for each."
                raise Refused.because("idd_bad_body", message, line=number, expected=_PERIOD_FORM)
            day = "-".join(match.groups()[1:])
        else:
            form = _PERIOD_FORM if day and not text.startswith("MID") else _DAY_FORM
            raise _malformed("idd_bad_body", (number, text), form)
    if not records:
        message = f"The file has no data. Follow the header with {_DAY_FORM} and its MIP records."
        raise Refused.because("idd_bad_body", message, line=2, expected=_DAY_FORM)
    return records


def _malformed(code: str, line: Line, form: str, hint: str = "") -> Refused:
    """Return the refusal for a line that does not have the given form."""
    number, text = line
    return Refused.because(
        code,
        f'{hint}This record must be {form} with "|" after every field, no spaces and any '
        "numbers in plain digits.",
        line=number,
        given=excerpt(text),
        expected=form,
    )
