"""From the bytes of any tabular file to its records, whatever its columns mean."""

from collections.abc import Callable

from midp.common.findings import Finding
from midp.reading import limits
from midp.reading.formats import delimited, json_records, workbooks
from midp.reading.formats.decoding import decode
from midp.reading.tables import Record


def read_records(
    content: bytes,
    *,
    score: Callable[[Record], int],
    sheet: str | None = None,
    max_bytes: int = limits.MAX_BYTES,
) -> tuple[list[Record], list[Finding]]:
    """The non-empty records of delimited text, a workbook or JSON, header included.

    `score` counts the fields that a record names, and so picks the delimiter or the sheet.
    JSON's keys come first, as a header with no line. Raises Refused if nothing can be read.
    """
    limits.check_size(len(content), max_bytes)
    if workbooks.is_workbook(content):
        return workbooks.records(content, score, sheet), []
    return text_records(decode(content), score)


def text_records(text: str, score: Callable[[Record], int]) -> tuple[list[Record], list[Finding]]:
    if json_records.is_json(text):
        return json_records.records(text), []
    return delimited.records(text, score)
