"""The pages that anyone may read."""

from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from midp.access.models import Provider
from midp.access.permissions import Right
from midp.access.rate_limits import rate_limited
from midp.common.costs import Cost, costs
from midp.common.output.tables import Link, Table, TableRow, Tag
from midp.common.pages.forms import posted
from midp.common.requests import AsOfForm, RangeForm
from midp.publication.datasets import (
    INDICATIVE_PRICES,
    LONGEST_RANGE_DAYS,
    MARKET_INDEX,
    Dataset,
    download,
    last_30_days,
)
from midp.publication.file_check import check_file
from midp.publication.heat_maps import heat_maps
from midp.publication.latest import latest_figures
from midp.publication.overview import Overview
from midp.reading.choices import Choices
from midp.statements.governing import Terms, approved_statements
from midp.statements.tables import thresholds_table, weights_table
from midp.submissions.layouts.first_rows import first_rows
from midp.submissions.models import DayReport, Feed
from midp.submissions.pages import embedded_file
from midp.submissions.pages.choices_form import CarriedChoicesForm, is_answerable
from midp.submissions.pages.forms import UploadForm
from midp.submissions.requests import CheckOptionsForm
from settlement import calendar


class DatasetForm(RangeForm, AsOfForm):
    """The range of days to show, and perhaps an earlier instant at which to see them."""

    field_order = ["from", "to"]


def front_page(request: HttpRequest) -> HttpResponse:
    """Show the latest prices, and a chart of the last week's Market Index Prices."""
    today = timezone.localdate()
    first = today - timedelta(days=7)
    rows = list(MARKET_INDEX.rows(first, today, timezone.now()))
    charts = Overview(MARKET_INDEX, rows, first, today).charts()
    context = {
        "chart": charts[0] if charts else None,
        "latest": latest_figures(rows, timezone.now()),
    }
    return render(request, "home.html", context)


class YearForm(forms.Form):
    """The year and provider to show as heat maps."""

    year = forms.IntegerField(min_value=calendar.FIRST_DAY.year, max_value=calendar.LAST_DAY.year)
    provider = forms.ModelChoiceField(
        Provider.objects.filter(nominations__statement__status="approved").distinct(),
        empty_label=None,
    )


@costs(Cost.LONG_READ)
@require_safe
def year_page(request: HttpRequest) -> HttpResponse:
    """Show a provider's year as heat maps, by default the year of the latest daily report."""
    now = timezone.now()
    latest = DayReport.objects.filter(feed=Feed.DAILY).order_by("settlement_date").last()
    day = latest.settlement_date if latest else calendar.settlement_day(now)
    providers = Terms.load().nominated_on(day)
    form = YearForm({"year": day.year, "provider": min(providers, default="")} | request.GET.dict())
    context: dict[str, object] = {"form": form} if providers or request.GET else {}
    if form.is_valid():
        year, provider = form.cleaned_data["year"], form.cleaned_data["provider"].pk
        first, last = max(date(year, 1, 1), calendar.FIRST_DAY), date(year, 12, 31)
        rows = (row for row in MARKET_INDEX.rows(first, last, now) if row["provider"] == provider)
        charts = heat_maps(rows)
        context |= {"charts": charts, "provider": provider, "first": first, "last": last}
    status = 400 if request.GET and form.errors else 200
    return render(request, "publication/year.html", context, status=status)


@costs(Cost.BY_RANGE)
@require_safe
def dataset_page(request: HttpRequest, dataset: Dataset) -> HttpResponseBase:
    """Show a dataset for a range of days, or with `type=csv` download it.

    The table has the periods of a single day, or the daily means of a longer range.
    """
    as_csv = request.GET.get("type") == "csv"
    as_of_form = AsOfForm(request.GET)
    default_range = last_30_days(
        dataset, as_of_form.cleaned_data["as_of"] if as_of_form.is_valid() else None
    )
    form = DatasetForm(request.GET, *default_range, longest=None if as_csv else LONGEST_RANGE_DAYS)
    context: dict[str, object] = {"dataset": dataset, "form": form, "start": calendar.FIRST_DAY}
    if not form.is_valid():
        return render(request, "publication/dataset.html", context, status=400)
    (first, last), as_of = form.days, form.cleaned_data["as_of"]
    if as_csv:
        return download(dataset, first, last, as_of)
    rows = list(dataset.rows(first, last, timezone.now(), as_of))
    overview = Overview(dataset, rows, first, last)
    table = overview.by_day() if first < last else _periods_table(request, dataset, rows)
    context |= {
        "first": first,
        "last": last,
        "as_of": as_of,
        "charts": overview.charts(),
        "table": table,
    }
    return render(request, "publication/dataset.html", context)


def _periods_table(request: HttpRequest, dataset: Dataset, rows: list[TableRow]) -> Table:
    """Return one day's rows as a table, linking to indicative workings if the user may see them."""
    columns = {key: text for key, text in dataset.columns.items() if key != "settlement_date"}
    if dataset is INDICATIVE_PRICES and getattr(request.user, "role", None) in Right.READ_TIMETABLE:
        columns["why"] = "Working"
        rows = [row if row["iniv"] is None else _with_link_to_working(row) for row in rows]
    return Table("Periods", columns, rows, "Nothing is published for this day.")


def _with_link_to_working(row: TableRow) -> TableRow:
    address = reverse("indicative-period", args=[row["settlement_date"], row["settlement_period"]])
    return {**row, "why": Link("Why this price?", address)}


@costs(Cost.ORDINARY)
@require_safe
def statements(request: HttpRequest) -> HttpResponse:
    """List the approved versions of the Market Index Definition Statement."""
    terms, today = Terms.load(), timezone.localdate()
    rows = [
        {
            "version": Link(str(each), reverse("statement", args=[each.version])),
            "effective": each.effective_date,
            "state": _state_tag(terms.standing(each, today)),
        }
        for each in approved_statements()
    ]
    columns = {"version": "Version", "effective": "Effective from", "state": "State"}
    table = Table("Versions", columns, rows, "No version has been approved yet.")
    return render(request, "publication/statements.html", {"versions": table})


def _state_tag(state: str) -> Tag:
    return Tag(state, "success" if state == "In force" else "")


@costs(Cost.ORDINARY)
@require_safe
def statement(request: HttpRequest, version: int) -> HttpResponse:
    """Show one approved version of the statement, with its weights and thresholds."""
    chosen = get_object_or_404(approved_statements(), version=version)
    context = {
        "statement": chosen,
        "state": Terms.load().standing(chosen, timezone.localdate()),
        "weights": weights_table(chosen),
        "thresholds": thresholds_table(chosen.thresholds.all()),
    }
    return render(request, "publication/statement.html", context)


class CheckForm(UploadForm, CheckOptionsForm):
    """A report to check, with the options of the public check."""

    @property
    def options(self) -> dict[str, Any]:
        """The valid form's options, as keyword arguments for `check_file`."""
        return {name: self.cleaned_data[name] for name in CheckOptionsForm.base_fields}


@costs(Cost.ORDINARY, write=Cost.UNPACKING)
@rate_limited
def check(request: HttpRequest) -> HttpResponseBase:
    """Check a report for anyone, without storing it."""
    if "carried" in request.POST:
        return _check_again(request)
    form = CheckForm(*posted(request))
    if form.is_valid():
        return _check_and_respond(request, form, form.content, form.options, Choices())
    status = 400 if form.errors else 200
    return render(request, "publication/check.html", {"form": form}, status=status)


def _check_again(request: HttpRequest) -> HttpResponseBase:
    """Check the file that the page carried, by the choices made over its first rows."""
    content = embedded_file.unpack(request.POST["carried"])
    top = first_rows(content, request.POST.get("shown_sheet") or None) if content else None
    if not content or not top:
        form = CheckForm({})  # It asks for the file.
        return render(request, "publication/check.html", {"form": form}, status=400)
    asking = CarriedChoicesForm(top, Choices(), request.POST)
    if not asking.is_valid():
        context = {"form": CheckForm(), "asking": asking, "must_ask": True}
        return render(request, "publication/check.html", context, status=400)
    options = {name: asking.cleaned_data[name] for name in CheckOptionsForm.base_fields}
    return _check_and_respond(request, CheckForm(), content, options, asking.choices)


def _check_and_respond(
    request: HttpRequest, form: forms.Form, content: bytes, options: dict[str, Any], made: Choices
) -> HttpResponseBase:
    """Check a file, and show the result or download its findings.

    The page offers a form for saying how to read the file, if it has columns to choose and is small
    enough to carry. `made` holds the choices so far.
    """
    checked = check_file(content, **options, choices=made)
    if "csv" in request.POST:
        return checked.download()
    context: dict[str, object] = {"form": form, "checked": checked, "choices": made.as_options()}
    top = first_rows(content, options["sheet"] or None)
    if top and (carried := embedded_file.pack(content)):
        shown = {"carried": carried, "shown_sheet": options["sheet"]}
        context["asking"] = CarriedChoicesForm(top, made, **options, **shown)
        context["must_ask"] = is_answerable(checked.findings, made)
    return render(request, "publication/check.html", context)
