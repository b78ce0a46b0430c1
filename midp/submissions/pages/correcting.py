"""Correcting a day in place. What is typed becomes a file, and is checked as any other is."""

import csv
import io
from datetime import date
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse, QueryDict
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
from midp.submissions.output.day_tables import price_and_volume
from midp.submissions.pages.forms import UploadForm
from midp.submissions.standing import standing_in
from settlement import calendar
from settlement.market_index import MarketIndex


class _PeriodRow(NamedTuple):
    """A period's line on the form: what is typed there, and what it showed when first opened."""

    period: int
    time: str
    price: str
    volume: str
    was_price: str
    was_volume: str

    @property
    def is_edited(self) -> bool:
        return (self.price, self.volume) != (self.was_price, self.was_volume)


@needs(Right.SUBMIT)
@costs(Cost.SLIGHT, write=Cost.RECEIVING)
@receives(Feed.DAILY)
def correct(request: HttpRequest, day: date) -> HttpResponse:
    """Show a provider's day for editing, and send the edited periods on to the check page."""
    user = caller(request)
    provider = user.organisation_id
    reports = DayReport.between(day, day, Feed.DAILY).filter(provider=provider)
    standing = standing_in(reports)[provider, day].values
    rows = [
        _period_row(day, period, standing.get(period), request.POST)
        for period in calendar.periods(day)
    ]
    context = {"day": day, "rows": rows, "form": UploadForm(initial={"settlement_date": day})}
    if request.method != "POST":
        return render(request, "submissions/correct.html", context)
    # Only what was edited, so that a colleague's correction meanwhile is not undone.
    edited = [row for row in rows if row.is_edited]
    try:
        if not edited:
            raise Refused.because("no_rows", "Change a price or a volume first.")
        upload = Upload(_as_csv(day, edited), f"correction-{day}.csv", user, Channel.WEB)
        held = uploads.hold(upload, timezone.now())
        uploads.check(held, clock=timezone.now)
    except Refused as refusal:
        context["errors"] = _error_messages(refusal, edited)
        return render(request, "submissions/correct.html", context, status=400)
    return redirect("check-upload", held.pk)


def _period_row(
    day: date, period: int, standing: MarketIndex | None, posted: QueryDict
) -> _PeriodRow:
    """Return a period's line as it was posted, or else with the value that stands."""
    texts = {}
    for name, value in price_and_volume("", standing).items():
        was = posted.get(f"was-{name}-{period}", "" if value is None else f"{value:f}")
        texts[f"was_{name}"] = was
        texts[name] = posted.get(f"{name}-{period}", was).strip()
    return _PeriodRow(period, clock_times(day, period), **texts)


def _error_messages(refusal: Refused, edited: list[_PeriodRow]) -> list[str]:
    """Return each error's message, led by the period that its line of the CSV came from."""
    prefixes = {line: f"Period {row.period}: " for line, row in enumerate(edited, start=2)}
    return [
        prefixes.get(finding.line or 0, "") + finding.message
        for finding in refusal.findings
        if finding.is_error
    ]


def _as_csv(day: date, rows: list[_PeriodRow]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["Settlement Date", "Settlement Period", "Price", "Volume"])
    writer.writerows([day, row.period, row.price, row.volume] for row in rows)
    return text.getvalue().encode()
