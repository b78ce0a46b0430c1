"""Loading balancing data, and seeing what was loaded."""

from datetime import date
from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.dates import clock_times
from midp.common.findings import Refused, name_periods
from midp.common.output.tables import Table, TableCell
from midp.common.pages.forms import posted
from midp.reading.limits import read_upload
from midp.runs.balancing import files
from midp.runs.balancing.directions import SIDES
from midp.runs.balancing.loading import LOADERS, LoadResult, standing_balancing
from midp.runs.models import BalancingKind, BalancingPeriod
from midp.runs.pages.forms import BalancingForm, DayForm
from settlement import calendar


@needs(*LOADERS.values())
@costs(Cost.ORDINARY, write=Cost.RECEIVING)
def load(request: HttpRequest) -> HttpResponseBase:
    """Load a file of balancing data, or show what is held for the day in the query."""
    user = caller(request)
    kinds = [kind for kind, roles in LOADERS.items() if user.role in roles]
    form = BalancingForm(kinds, *posted(request))
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        day, kind = form.cleaned_data["date"], form.cleaned_data["kind"]
        try:
            content = read_upload(form.cleaned_data["file"])
            loaded = files.load_file(day, content, sent_by=user, clock=timezone.now, kind=kind)
        except Refused as refusal:
            context |= {"findings": refusal.findings, "named": _other_day_named(refusal)}
        else:
            _add_messages(request, loaded)
            return redirect(f"{reverse('load-balancing')}?date={day}&kind={kind}")
    elif not form.is_bound and (asked := DayForm(request.GET)).is_valid():
        day = asked.cleaned_data["date"]
        if "template" in request.GET:
            return redirect("balancing-template", day)
        kind = next((each for each in kinds if each == request.GET.get("kind")), kinds[0])
        form.initial = {"date": day, "kind": kind}
        held = _held_table(day, kind)
        whole = kind is BalancingKind.SETTLEMENT and len(held.rows) == calendar.period_count(day)
        context |= {"held": held, "whole": whole}
    chosen = getattr(form, "cleaned_data", form.initial).get("date")
    context["day"] = chosen or timezone.localdate() - calendar.DAY
    return render(request, "runs/load.html", context, status=400 if form.is_bound else 200)


@needs(Right.READ_TIMETABLE)
@costs(Cost.ORDINARY)
def template(request: HttpRequest, day: date) -> HttpResponseBase:
    """Download a day's blank table of balancing data."""
    return files.balancing_template(day)


def _add_messages(request: HttpRequest, loaded: LoadResult) -> None:
    """Tell the user what was loaded, what is still missing, and the first few warnings."""
    outcome = "is loaded" if loaded.created else "already stands"
    messages.success(request, f"{loaded.version}, {outcome}.")
    if loaded.missing_periods:
        messages.warning(request, f"Still missing: {name_periods(loaded.missing_periods)}.")
    for finding in loaded.findings[:5]:
        period = f"Period {finding.settlement_period}: " if finding.settlement_period else ""
        messages.warning(request, period + finding.message)


def _other_day_named(refusal: Refused) -> date | None:
    """Return the day that a refused file says it is for, if it names exactly one wrong day."""
    named = {(f.given or "").strip("\"'") for f in refusal.findings if f.code == "wrong_date"}
    form = DayForm({"date": named.pop()} if len(named) == 1 else {})
    return form.cleaned_data["date"] if form.is_valid() else None


def _held_table(day: date, kind: BalancingKind) -> Table:
    """Return a table of the count and volume of the Offers and Bids held for each period."""
    periods = BalancingPeriod.objects.filter(pk__in=standing_balancing(day, kind).values())
    rows = []
    for each in periods.select_related("version").order_by("settlement_period"):
        row: dict[str, TableCell] = {
            "period": each.settlement_period,
            "time": clock_times(day, each.settlement_period),
            "version": each.version.version,
        }
        for side in SIDES:
            volumes = [Decimal(action["volume"]) for action in each.data.get(side, [])]
            row |= {side: len(volumes), f"{side}_volume": sum(volumes, Decimal(0))}
        rows.append(row)
    columns = {
        "period": "Period",
        "time": "Time",
        "offers": "Offers",
        "offers_volume": "Offer volume (MWh)",
        "bids": "Bids",
        "bids_volume": "Bid volume (MWh)",
        "version": "Version",
    }
    title = f"Held for {day.day} {day:%B %Y}: {kind} data"
    return Table(title, columns, rows, "Nothing has been loaded.")
