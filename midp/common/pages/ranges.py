"""Links to the days before and after those shown, and to the usual ranges."""

from datetime import date, timedelta

from django.forms import BaseForm
from django.http import HttpRequest
from django.utils import timezone

from midp.common.requests import RangeForm
from settlement.calendar import DAY, FIRST_DAY, LAST_DAY


def ranges(form: BaseForm, request: HttpRequest) -> dict[str, dict[str, str]]:
    """Return a template's context of links to other ranges of days, keyed by their labels.

    It is empty unless the form is a valid RangeForm. A range that the form would refuse is left
    out.
    """
    if not isinstance(form, RangeForm) or not form.is_valid():
        return {}
    (first, last), today = form.days, timezone.localdate()
    span = last - first + DAY
    days = "day" if span == DAY else f"{span.days} days"
    month_end = today.replace(day=1) - DAY
    offered = {
        f"Previous {days}": (first - span, last - span),
        f"Next {days}": (first + span, last + span),
        "Yesterday": (today - DAY, today - DAY),
        "Last 7 days": (today - timedelta(days=6), today),
        "Last 30 days": (today - timedelta(days=29), today),
        "Last month": (month_end.replace(day=1), month_end),
        "This year": (date(today.year, 1, 1), today),
        "Last year": (date(today.year - 1, 1, 1), date(today.year - 1, 12, 31)),
    }
    query, links = request.GET.copy(), {}
    for name in query.keys() - form.fields.keys():
        del query[name]
    for label, (start, end) in offered.items():
        is_too_long = form.longest and (end - start).days >= form.longest
        if FIRST_DAY <= start <= end <= LAST_DAY and not is_too_long:
            query["from"], query["to"] = str(start), str(end)
            links[label] = f"?{query.urlencode()}"
    return {"links": links}


def days_beside(day: date) -> list[tuple[str, date]]:
    """Return the previous and next days, each with a label, where the calendar covers them."""
    sides = (("Previous day", day - DAY), ("Next day", day + DAY))
    return [(label, other) for label, other in sides if FIRST_DAY <= other <= LAST_DAY]
