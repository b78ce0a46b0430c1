"""Writing CSV and xlsx so that text stays text when a spreadsheet opens it."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

from midp.common.findings import Finding

# Give numbers as numbers. As text, a negative one would look like a formula and be escaped.
Cell = str | int | Decimal | date | None
Rows = Iterable[Sequence[Cell]]

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")


def _csv_cell(cell: Cell) -> Cell:
    """Write a Decimal with no exponent, and escape text that would be taken for a formula."""
    if isinstance(cell, Decimal):
        return f"{cell:f}"
    if isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))
    ):
        return f"'{cell}"
    return cell


def csv_lines(rows: Rows) -> Iterator[str]:
    """Return each row as a line of CSV, one at a time."""
    # `writerow` returns whatever the file's `write` does, which here is the line itself.
    write = csv.writer(SimpleNamespace(write=str)).writerow
    return (write(map(_csv_cell, row)) for row in rows)


def xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """Return the bytes of a workbook. The first row of each sheet is its header."""
    import xlsxwriter  # Slow to load, and the offline commands never need it.

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        bold, day = book.add_format({"bold": True}), book.add_format({"num_format": "yyyy-mm-dd"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    is_header = line == 0
                    if is_header:
                        sheet.set_column(column, column, max(14, len(str(cell)) + 3))
                    if isinstance(cell, str):
                        sheet.write_string(line, column, cell, bold if is_header else None)
                    elif isinstance(cell, date):
                        sheet.write_datetime(line, column, cell, day)
                    elif cell is not None:
                        sheet.write_number(line, column, cell)
    return output.getvalue()


COLUMNS = [field.name for field in fields(Finding)]


def findings_table(findings: Iterable[Finding]) -> Rows:
    """Yield a header and then a row for each finding."""
    yield COLUMNS
    for finding in findings:
        yield [getattr(finding, column) for column in COLUMNS]


def findings_csv(findings: Iterable[Finding]) -> str:
    """Return findings as the text of a CSV file."""
    return "".join(csv_lines(findings_table(findings)))
