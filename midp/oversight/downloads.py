"""The files that the pages and the API both offer."""

from django.http import FileResponse, HttpResponseBase

from midp.common.findings import Refused
from midp.common.output.downloads import csv_download, xlsx_download
from midp.oversight.report import Report
from midp.oversight.requests import DaysForm
from midp.oversight.verification.evidence import bundle

TYPES = ("csv", "xlsx")


def report_file(name: str, report: Report, file_type: str, table: str | None) -> HttpResponseBase:
    """A workbook holds every table, and CSV the one named or else the first."""
    if file_type == "xlsx":
        sheets = {key: each.sheet() for key, each in report.tables.items()}
        return xlsx_download(
            f"{name}.xlsx", {**sheets, "notes": [[x] for x in ("Notes", *report.notes)]}
        )
    table = table or next(iter(report.tables))
    if table not in report.tables:
        message = f"table: Choose from {', '.join(report.tables)}."
        raise Refused.because("bad_request", message, column="table")
    return csv_download(f"{name}-{table}.csv", report.tables[table].sheet())


def evidence_file(form: DaysForm) -> HttpResponseBase:
    name = "evidence-{}-to-{}.zip".format(*form.days)
    file = bundle(*form.scope, now=form.now)
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")
