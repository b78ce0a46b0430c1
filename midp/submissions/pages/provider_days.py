"""What a provider owes, and the history of each of its days."""

from calendar import Calendar
from datetime import date, timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller, visible_provider
from midp.common.costs import Cost, costs
from midp.common.dates import month_end
from midp.common.requests import AsOfForm
from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed, InabilityNotice
from midp.submissions.obligations import days
from midp.submissions.output import day_tables
from midp.submissions.standing import standing_in
from settlement import calendar


@needs(Right.SUBMIT)
@costs(Cost.ORDINARY)
def provider_home(request: HttpRequest, day: date | None = None) -> HttpResponse:
    """Show what the user's provider owes, and a calendar of the month of `day` or of today."""
    user, now, terms = caller(request), timezone.now(), Terms.load()
    first = (day or calendar.settlement_day(now)).replace(day=1)
    last, provider = month_end(first), user.provider_id
    month = days.provider_days(first, last, terms=terms, now=now, provider=provider)
    states = {each.settlement_date.day: each for each in month}
    weeks = Calendar().monthdayscalendar(first.year, first.month)
    context = {
        "owed": days.outstanding_reports(terms=terms, now=now, provider=provider),
        "nominated": provider in terms.nominated_on(calendar.settlement_day(now)),
        "window": days.OWED_WINDOW.days,
        "month": first,
        "weekdays": WEEKDAYS_ABBR.values(),
        "weeks": [[(number, states.get(number)) for number in week] for week in weeks],
        "earlier": first - timedelta(days=1) if first > calendar.FIRST_DAY else None,
        "later": last + timedelta(days=1) if last < calendar.LAST_DAY else None,
        "inability": InabilityNotice.visible_to(user).filter(InabilityNotice.OPEN)[:10],
    }
    return render(request, "submissions/provider_home.html", context)


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def provider_day(request: HttpRequest, provider: str, day: date) -> HttpResponse:
    """Show a provider's daily report for one day, with its state and versions, now or `as_of`."""
    provider = visible_provider(caller(request), provider)
    form = AsOfForm(request.GET)
    as_of = form.cleaned_data["as_of"] if form.is_valid() else None
    now, terms = as_of or timezone.now(), Terms.load(as_of)
    reports = DayReport.between(day, day, Feed.DAILY, as_of).filter(provider=provider)
    shown = None
    if values := standing_in(reports)[provider, day].values:
        due = now >= terms.daily_report_deadline(day)
        thresholds = terms.thresholds(provider, day)
        shown = day_tables.shown_day(day, values, thresholds, due=due, before={})
    states = days.provider_days(day, day, terms=terms, now=now, provider=provider)
    context = {
        "provider": provider,
        "day": day,
        "form": form,
        "as_of": as_of,
        "state": states[0] if states else None,
        "versions": day_tables.versions_table(provider, day, Feed.DAILY, now, as_of),
        "shown": shown,
    }
    return render(
        request, "submissions/provider_day.html", context, status=400 if form.errors else 200
    )
