"""Correcting a day in place. What is typed becomes a file, and is checked as any other is."""

import csv
import io
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.dates import clock_times
from midp.common.findings import Refused
from midp.submissions.intake import uploads
from midp.submissions.intake.submit import Upload
from midp.submissions.middleware import receives
from midp.submissions.models import Channel, DayReport, Feed
from midp.submissions.output.day_tables import amounts
from midp.submissions.pages.forms import UploadForm
from midp.submissions.standing import standing_in
from settlement import calendar

_FIGURES = ("price", "volume")


@needs(Right.SUBMIT)
@costs(Cost.SLIGHT, write=Cost.RECEIVING)
@receives(Feed.DAILY)
def correct(request: HttpRequest, day: date) -> HttpResponse:
    user = caller(request)
    held = standing_in(DayReport.between(day, day, Feed.DAILY))[user.organisation_id, day].values
    rows: list[dict[str, Any]] = []
    for period in calendar.periods(day):
        row: dict[str, Any] = {"period": period, "time": clock_times(day, period)}
        for name, value in amounts("", held.get(period)).items():
            was = request.POST.get(f"was-{name}-{period}", "" if value is None else f"{value:f}")
            row |= {f"was_{name}": was, name: request.POST.get(f"{name}-{period}", was).strip()}
        rows.append(row)
    context: dict[str, Any] = {"day": day, "rows": rows}
    if request.method == "POST":
        # Only what was edited, so that a colleague's correction meanwhile is not undone.
        edited = [row for row in rows if any(row[n] != row[f"was_{n}"] for n in _FIGURES)]
        upload = Upload(_as_csv(day, edited), f"correction-{day}.csv", user, Channel.WEB)
        try:
            if not edited:
                raise Refused.because("no_rows", "Change a price or a volume first.")
            waiting = uploads.hold(upload, timezone.now())
            uploads.check(waiting, clock=timezone.now)
            return redirect("check-upload", waiting.pk)
        except Refused as refusal:
            lines = {line: f"Period {row['period']}: " for line, row in enumerate(edited, 2)}
            context["errors"] = [
                lines.get(each.line or 0, "") + each.message
                for each in refusal.findings
                if each.is_error
            ]
    context["form"] = UploadForm(initial={"settlement_date": day})
    status = 400 if "errors" in context else 200
    return render(request, "submissions/correct.html", context, status=status)


def _as_csv(day: date, rows: list[dict[str, Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["Settlement Date", "Settlement Period", "Price", "Volume"])
    writer.writerows([day, row["period"], row["price"], row["volume"]] for row in rows)
    return text.getvalue().encode()
