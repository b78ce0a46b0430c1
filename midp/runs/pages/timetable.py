"""Pages for a day's timetable, for comparing two runs and for recording the Panel's decision."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.pages.forms import posted
from midp.runs.models import Run, RunStatus, RunType
from midp.runs.pages.forms import CompareForm, DayForm, DecisionForm
from midp.runs.results import day_page
from midp.runs.settling.compare import compare
from midp.runs.settling.decisions import Decision, record_decision
from midp.runs.settling.publishing import EXPLANATIONS, reasons_unpublished_on
from midp.runs.timetable.due import timetable_for
from settlement import calendar


@needs(Right.READ_TIMETABLE)
@costs(Cost.ORDINARY)
def timetable(request: HttpRequest) -> HttpResponse:
    """Show the runs that fall due on a date, and those that settle it."""
    now, role = timezone.now(), caller(request).role
    form = DayForm({"date": request.GET.get("date") or calendar.settlement_day(now)})
    if not form.is_valid():
        return render(request, "runs/timetable.html", {"form": form}, status=400)
    day = form.cleaned_data["date"]
    context: dict[str, object] = {"form": form, "timetable": timetable_for(role, day, now)}
    if role in Right.READ_RUNS:
        newest_first = reversed(reasons_unpublished_on([day]).items())
        runs = {run: EXPLANATIONS[why_not] if why_not else "" for run, why_not in newest_first}
        context["runs"] = runs
        context["complete"] = [run for run in runs if run.status == RunStatus.COMPLETE]
    return render(request, "runs/timetable.html", context)


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def comparison(request: HttpRequest) -> HttpResponse:
    """Show what moved between two runs of a day."""
    form = CompareForm(request.GET)
    if not form.is_valid():
        raise Http404
    try:
        compared = compare(**form.cleaned_data)
    except Refused as refusal:
        return render(request, "runs/compare.html", {"findings": refusal.findings}, status=400)
    return render(request, "runs/compare.html", {"comparison": compared})


@needs(Right.RECORD_DECISIONS)
@costs(Cost.ORDINARY)
def decision(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for the Panel's decision behind an ad hoc run, and record it."""
    run = get_object_or_404(Run, pk=pk, run_type=RunType.AH)
    form = DecisionForm(*posted(request))
    if form.is_valid():
        decided = Decision(**form.cleaned_data)
        try:
            record_decision(run, decided, recorded_by=caller(request), clock=timezone.now)
        except Refused as refusal:
            for finding in refusal.findings:
                form.add_error(finding.column, finding.message)
        else:
            messages.success(request, "The decision is recorded. Parties and the agents are told.")
            return redirect(day_page(run.settlement_date))
    status = 400 if form.is_bound else 200
    return render(request, "runs/decision.html", {"form": form, "run": run}, status=status)
