"""Responses that a browser saves rather than shows."""

from collections.abc import Mapping
from io import BytesIO
from itertools import chain, islice

from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from midp.common.output.spreadsheets import Rows, csv_lines, xlsx

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def file_download(
    name: str, content: bytes | memoryview, content_type: str = "application/octet-stream"
) -> FileResponse:
    return FileResponse(
        BytesIO(content), as_attachment=True, filename=name, content_type=content_type
    )


def csv_download(name: str, rows: Rows, *, for_excel: bool = True) -> StreamingHttpResponse:
    """Streamed. Without a byte-order mark Excel garbles a pound sign, so it has one by default."""
    lines = chain(["\ufeff" if for_excel else ""], csv_lines(rows))
    return StreamingHttpResponse(
        iter(lambda: "".join(islice(lines, 1000)), ""),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, name)},
    )


def xlsx_download(name: str, sheets: Mapping[str, Rows]) -> FileResponse:
    return file_download(name, xlsx(sheets), XLSX)
