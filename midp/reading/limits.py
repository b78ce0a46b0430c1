"""How much a file may hold. Past a limit comes a quick refusal."""

from typing import Protocol

from midp.common.findings import Refused
from midp.reading import large_files

MB = 1024 * 1024
MAX_BYTES = 25 * MB
MAX_ROWS = 1_000_000
# Before the header is found, titles and footers cannot be told from rows.
MAX_RECORDS = MAX_ROWS + 100
# Rows times the widest row, since short rows are padded.
MAX_CELLS = 30_000_000
MAX_DAYS = 25_000  # Of all providers together. Whole days reach the limit on rows first.
MAX_PROVIDERS = 100
MAX_NOTES = 25_000  # In one table.
# Past so many lines with no readable date or time, the rest are not searched for notes and totals.
MAX_UNREADABLE_LINES = 5000
MAX_JSON_DEPTH = 20
MAX_KINDS_OF_NODE = 1000  # Objects or elements that differ in name or in place.
MAX_UNPACKED_BYTES = 250 * MB
MAX_MEMBERS = 1000
MAX_WORKBOOKS = 62  # In one archive. Each is opened by a process of its own.
MAX_LINE = 2 * MB  # Characters, in delimited text or a TIBCO archive.
# Room for a fault on every row of a year, without a million of them filling the memory.
MAX_FINDINGS = 50_000

# For a file with all that is packed in it, and any process that opens a workbook for it.
READING_MEMORY = 512 * MB
WORKBOOK_MEMORY = 400 * MB
MAX_WORKBOOK_BYTES = 100 * MB  # Unpacked, for all of an archive's together.
WORKBOOK_SECONDS = 60

# A file within these is ordinary, and never waits for a large one.
ORDINARY_MEMORY = 12 * MB
ORDINARY_ROWS = 5000
ORDINARY_UPLOAD = 2 * MB
ORDINARY_WORKBOOK_BYTES = 2 * MB
ORDINARY_WORKBOOK_CELLS = 100_000
ORDINARY_WORKBOOK_MEMORY = 80 * MB
ORDINARY_WORKBOOKS_AT_ONCE = 2


def check_size(size: int, limit: int = MAX_BYTES) -> None:
    """Refuse a file of more than `limit` bytes."""
    if size > limit:
        raise Refused.because(
            "file_too_large",
            f"The file is larger than {limit / MB:g} MB. Split it into smaller files.",
            expected=f"at most {limit / MB:g} MB",
        )


def check_rows(count: int, limit: int = MAX_RECORDS) -> None:
    """Refuse a file with more than `limit` records."""
    if count > limit:
        raise too_many_rows()


def too_many_rows() -> Refused:
    """Return the refusal of a file with more than MAX_ROWS rows."""
    return Refused.because(
        "too_many_rows",
        f"The file has more than {MAX_ROWS:,} rows. Split it into smaller files.",
        expected=f"at most {MAX_ROWS:,} rows",
    )


def check_providers(count: int) -> None:
    """Refuse a file that names too many providers."""
    if count > MAX_PROVIDERS:
        raise Refused.because(
            "too_many_providers",
            f"The file names more than {MAX_PROVIDERS} providers. Check its Provider column.",
            expected=f"at most {MAX_PROVIDERS} providers",
        )


def check_days(count: int) -> None:
    """Refuse a file that names too many days, counting each provider's apart."""
    if count > MAX_DAYS:
        raise Refused.because(
            "too_many_days",
            f"The file names more than {MAX_DAYS:,} days, counting each provider's apart. Check "
            "its providers and dates, or split it into smaller files.",
            expected=f"at most {MAX_DAYS:,} days",
        )


def check_notes(count: int) -> None:
    """Refuse a table with too many titles and notes."""
    if count > MAX_NOTES:
        raise Refused.because(
            "too_many_notes",
            f"The file has more than {MAX_NOTES:,} titles and notes among its rows. Remove them.",
            expected=f"at most {MAX_NOTES:,} notes",
        )


def check_kinds_of_node(count: int) -> None:
    """Refuse JSON or XML whose objects or elements have too many different paths."""
    if count > MAX_KINDS_OF_NODE:
        raise Refused.because(
            "too_many_columns",
            f"The file has more than {MAX_KINDS_OF_NODE:,} different names for its objects or "
            "elements. Put the rows in one list.",
            expected=f"at most {MAX_KINDS_OF_NODE:,} names",
        )


def check_cells(rows: int, columns: int) -> None:
    """Refuse a table whose rows times its columns are more than MAX_CELLS."""
    if rows * columns > MAX_CELLS:
        raise too_many_cells(rows, columns)


def too_many_cells(rows: int, columns: int) -> Refused:
    """Return the refusal of a table with more than MAX_CELLS cells."""
    return Refused.because(
        "too_many_columns",
        f"The file spans {rows:,} rows by {columns:,} columns, which is more than "
        f"{MAX_CELLS:,} cells. Remove the columns that are not needed.",
        expected=f"at most {MAX_CELLS:,} cells",
    )


def line_too_long() -> Refused:
    """Return the refusal of a file with a line longer than MAX_LINE."""
    return Refused.because(
        "file_too_large",
        f"The file has a line of more than {MAX_LINE // MB} MB. Put each row on a line of its own.",
        expected=f"lines of at most {MAX_LINE // MB} MB",
    )


def too_much_memory() -> Refused:
    """Return the refusal of a file that would take more than its budget to read."""
    return Refused.because(
        "file_too_large",
        f"The file would take more than {READING_MEMORY // MB} MB of memory to read. Split it "
        "into smaller files, remove the columns that are not needed, or save it as CSV.",
        expected=f"at most {READING_MEMORY // MB} MB when read",
    )


class Uploaded(Protocol):
    """The part of Django's UploadedFile that is needed here."""

    @property
    def size(self) -> int | None: ...

    def read(self) -> bytes: ...


def read_upload(file: Uploaded, limit: int = MAX_BYTES) -> bytes:
    """Return an upload's bytes. Raises Refused if there are more than `limit`.

    A large upload is still on disk, so it is refused or waits its turn before it takes any memory.
    """
    size = file.size or 0
    check_size(size, limit)
    if size > ORDINARY_UPLOAD:
        large_files.take_turn()
    return file.read()
