"""Starting and following runs, and reading their prices."""

from collections.abc import Container, Mapping
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.audit.trail import digest
from midp.common.costs import Cost, costs
from midp.common.dates import clock_times
from midp.common.findings import Refused
from midp.common.ledger import ledger
from midp.common.output.tables import Link, Table, Tag
from midp.common.pages.forms import ask, posted
from midp.common.requests import ReasonForm, show_refusal
from midp.runs import results
from midp.runs.indicative import indicative_prices
from midp.runs.models import Run, RunStatus
from midp.runs.pages import working
from midp.runs.pages.forms import RunFilterForm
from midp.runs.requests import StartRunForm
from midp.runs.settling.execute import explain
from midp.runs.settling.inputs import preview_run
from midp.runs.settling.publishing import EXPLANATIONS, reasons_unpublished_on
from midp.runs.settling.start import run_warnings, start_run
from midp.runs.settling.voiding import void_run
from settlement import calendar

_TONES: dict[str, str] = {RunStatus.COMPLETE: "success", RunStatus.FAILED: "error"}


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def runs(request: HttpRequest) -> HttpResponse:
    form = RunFilterForm(request.GET)
    listed = Run.objects.filter(**form.chosen()).defer("thresholds")
    page = Paginator(listed, 50).get_page(request.GET.get("page"))
    columns = {
        "run": "Run",
        "day": "Settlement Day",
        "type": "Type",
        "cut_off": "Cut-off",
        "status": "Status",
        "published": "Published",
    }
    standings = reasons_unpublished_on(run.settlement_date for run in page)
    rows = [
        {
            "run": Link(f"Run {run.pk}", reverse("run", args=[run.pk])),
            "day": run.settlement_date,
            "type": f"{run.run_type}: {run.get_run_type_display()}",
            "cut_off": run.cut_off_at,
            "status": _status_tag(run),
            "published": Tag(f"no: {why}") if (why := standings[run]) else Tag("yes", "success"),
        }
        for run in page
    ]
    context = {"form": form, "page": page, "runs": Table("Runs", columns, rows, "No run matches.")}
    return render(request, "runs/runs.html", context)


@needs(Right.START_RUNS)
@costs(Cost.ORDINARY)
def start(request: HttpRequest) -> HttpResponse:
    form = StartRunForm(*posted(request))
    form.initial = request.GET.dict()
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        day, run_type = form.cleaned_data["date"], form.cleaned_data["run_type"]
        try:
            with ledger(timezone.now) as now:
                warnings = preview_run(day, run_type, now).to_confirm
                # Agreeing covers only what was shown.
                shown = digest([day, run_type, [each.message for each in warnings]])
                if not warnings or request.POST.get("agreed") == shown:
                    run = start_run(day, run_type, started_by=caller(request), clock=lambda: now)
                    return redirect("run", run.pk)
            context |= {"findings": warnings, "shown": shown}
        except Refused as refusal:
            show_refusal(form, refusal)
    return render(request, "runs/start.html", context, status=400 if form.errors else 200)


@needs(Right.VOID_RUNS)
@costs(Cost.ORDINARY)
def void(request: HttpRequest, pk: int) -> HttpResponse:
    run, form = get_object_or_404(Run, pk=pk), ReasonForm(*posted(request))
    try:
        if form.is_valid():
            void_run(run, form.cleaned_data["reason"], by=caller(request), clock=timezone.now)
            messages.success(request, f"{run} is void, and the SAA is told.")
            return redirect("run", pk)
    except Refused as refusal:
        show_refusal(form, refusal)
    about = "It is kept, and will never be published again. This cannot be undone."
    return ask(request, form, f"Make {run} void", "Make it void", about)


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def run(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    rows, why_not = results.result_rows(run), reasons_unpublished_on([run.settlement_date])[run]
    for row in rows:
        row["why"] = Link(
            "Why this price?", reverse("run-period", args=[pk, row["settlement_period"]])
        )
    context = {
        "run": run,
        "status": _status_tag(run),
        "why_not": EXPLANATIONS.get(why_not) if why_not else None,
        "findings": run_warnings(run),
        "deemed_zero": results.deemed_zero(run),
        "receipts": sorted(run.reports.values_list("submission_id", flat=True)),
        "charts": results.day_charts(run.settlement_date, rows),
        "results": Table("Results", results.COLUMNS | {"why": "Working"}, rows),
    }
    return render(request, "runs/run.html", context)


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def run_results(request: HttpRequest, pk: int) -> HttpResponseBase:
    return results.run_results(get_object_or_404(Run, pk=pk))


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def run_period(request: HttpRequest, pk: int, period: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk, status=RunStatus.COMPLETE)
    balancing = get_object_or_404(run.balancing, settlement_period=period).data
    neighbours = _neighbour_links("run-period", pk, period, calendar.periods(run.settlement_date))
    return _render_explanation(
        request, explain(run, period), balancing, run=run, neighbours=neighbours
    )


@needs(Right.READ_TIMETABLE)
@costs(Cost.ORDINARY)
def indicative_period(request: HttpRequest, day: date, period: int) -> HttpResponse:
    if (price := indicative_prices.latest(day, period)) is None:
        raise Http404
    priced = [n for n in (period - 1, period + 1) if indicative_prices.latest(day, n)]
    neighbours = _neighbour_links("indicative-period", day, period, priced)
    result = indicative_prices.explain(price)
    return _render_explanation(
        request, result, price.balancing.data, price=price, neighbours=neighbours
    )


def _neighbour_links(
    name: str, owner: object, period: int, priced: Container[int]
) -> dict[str, str]:
    sides = {"Previous period": period - 1, "Next period": period + 1}
    return {side: reverse(name, args=[owner, n]) for side, n in sides.items() if n in priced}


def _render_explanation(
    request: HttpRequest, result: Mapping[str, Any], balancing: dict[str, Any], **source: Any
) -> HttpResponse:
    day = date.fromisoformat(result["settlement_date"])
    context = {
        "day": day,
        "time": clock_times(day, result["settlement_period"]),
        "result": result,
        "answer": working.answer(result, balancing),
        "providers": working.contributions(result),
        "stacks": working.stacks(result, balancing),
    }
    return render(request, "runs/period.html", context | source)


def _status_tag(run: Run) -> Tag:
    return Tag(run.status, _TONES.get(run.status, "info"))
