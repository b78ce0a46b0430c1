"""Starting and following runs, and reading their prices."""

from collections.abc import Container
from datetime import date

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
from midp.common.pages.forms import posted, render_form_page
from midp.common.requests import ReasonForm, show_refusal
from midp.runs import results
from midp.runs.engine import SettledJson
from midp.runs.indicative import indicative_prices
from midp.runs.models import Run, RunStatus
from midp.runs.pages import why_this_price
from midp.runs.pages.forms import RunFilterForm
from midp.runs.requests import StartRunForm
from midp.runs.settling.execute import explain
from midp.runs.settling.inputs import preview_run
from midp.runs.settling.publishing import EXPLANATIONS, Unpublished, reasons_unpublished_on
from midp.runs.settling.start import run_warnings, start_run
from midp.runs.settling.voiding import void_run
from settlement import calendar
from settlement.shapes import PeriodJson

_TONES: dict[str, str] = {RunStatus.COMPLETE: "success", RunStatus.FAILED: "error"}


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def runs(request: HttpRequest) -> HttpResponse:
    """List the runs, newest first, with whether each is published."""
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
    reasons = reasons_unpublished_on(run.settlement_date for run in page)
    rows = [
        {
            "run": Link(f"Run {run.pk}", reverse("run", args=[run.pk])),
            "day": run.settlement_date,
            "type": f"{run.run_type}: {run.get_run_type_display()}",
            "cut_off": run.cut_off_at,
            "status": _status_tag(run),
            "published": _published_tag(reasons[run]),
        }
        for run in page
    ]
    context = {"form": form, "page": page, "runs": Table("Runs", columns, rows, "No run matches.")}
    return render(request, "runs/runs.html", context)


@needs(Right.START_RUNS)
@costs(Cost.ORDINARY)
def start(request: HttpRequest) -> HttpResponse:
    """Start a run. If there are warnings, show them first and ask the user to agree."""
    form = StartRunForm(*posted(request))
    form.initial = request.GET.dict()
    context: dict[str, object] = {"form": form}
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
    """Ask for a reason, and make a run void."""
    run, form = get_object_or_404(Run, pk=pk), ReasonForm(*posted(request))
    try:
        if form.is_valid():
            void_run(run, form.cleaned_data["reason"], by=caller(request), clock=timezone.now)
            messages.success(request, f"{run} is void, and the SAA is told.")
            return redirect("run", pk)
    except Refused as refusal:
        show_refusal(form, refusal)
    about = "It is kept, and will never be published again. This cannot be undone."
    return render_form_page(request, form, f"Make {run} void", "Make it void", about)


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def run(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a run: its status, its inputs, and its results as charts and a table."""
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
    """Download a run's results as CSV."""
    return results.results_download(get_object_or_404(Run, pk=pk))


@needs(Right.READ_RUNS)
@costs(Cost.ORDINARY)
def run_period(request: HttpRequest, pk: int, period: int) -> HttpResponse:
    """Show why a period of a complete run has its price."""
    run = get_object_or_404(Run, pk=pk, status=RunStatus.COMPLETE)
    balancing = get_object_or_404(run.balancing, settlement_period=period).data
    neighbours = _neighbour_links("run-period", pk, period, calendar.periods(run.settlement_date))
    return _render_explanation(
        request, explain(run, period), balancing, run=run, neighbours=neighbours
    )


@needs(Right.READ_TIMETABLE)
@costs(Cost.ORDINARY)
def indicative_period(request: HttpRequest, day: date, period: int) -> HttpResponse:
    """Show why a period has its latest indicative price."""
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
    """Return links, by label, to the previous and next periods if they are among `priced`.

    `name` is the route, and `owner` is its first argument: a run's id or a day.
    """
    sides = {"Previous period": period - 1, "Next period": period + 1}
    return {side: reverse(name, args=[owner, n]) for side, n in sides.items() if n in priced}


def _render_explanation(
    request: HttpRequest, result: SettledJson, balancing: PeriodJson, **more_context: object
) -> HttpResponse:
    """Render the "Why this price?" page for a result that includes its steps."""
    day = date.fromisoformat(result["settlement_date"])
    context = {
        "day": day,
        "time": clock_times(day, result["settlement_period"]),
        "result": result,
        "answer": why_this_price.answer(result, balancing),
        "providers": why_this_price.contributions_table(result),
        "stacks": why_this_price.stacks(result, balancing),
    }
    return render(request, "runs/period.html", context | more_context)


def _published_tag(why_not: Unpublished | None) -> Tag:
    return Tag(f"no: {why_not}") if why_not else Tag("yes", "success")


def _status_tag(run: Run) -> Tag:
    return Tag(run.status, _TONES.get(run.status, "info"))
