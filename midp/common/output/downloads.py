"""Responses that a browser saves rather than shows."""

from collections.abc import Iterator, Mapping
from io import BytesIO
from itertools import chain, islice

from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from midp.common.output.spreadsheets import Rows, csv_lines, xlsx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def file_download(
    name: str, content: bytes | memoryview, content_type: str = "application/octet-stream"
) -> FileResponse:
    """Return bytes as a download called `name`."""
    return FileResponse(
        BytesIO(content), as_attachment=True, filename=name, content_type=content_type
    )


def csv_download(name: str, rows: Rows, *, for_excel: bool = True) -> StreamingHttpResponse:
    """Stream rows as a CSV download.

    `for_excel` adds a byte-order mark, without which Excel garbles a pound sign.
    """
    lines = chain(["\ufeff" if for_excel else ""], csv_lines(rows))
    return StreamingHttpResponse(
        _in_chunks(lines),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )


def _in_chunks(lines: Iterator[str]) -> Iterator[str]:
    while chunk := "".join(islice(lines, 1000)):
        yield chunk


def xlsx_download(name: str, sheets: Mapping[str, Rows]) -> FileResponse:
    """Return a workbook as a download. `sheets` has each sheet's rows, by its name."""
    return file_download(name, xlsx(sheets), XLSX)
