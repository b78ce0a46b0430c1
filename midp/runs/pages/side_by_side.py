"""Pages that price one period under every rule set, side by side."""

import json
from collections.abc import Mapping

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.arguments import read_json
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.output.charts import Series, line_chart
from midp.common.output.tables import Table, TableRow
from midp.common.pages.forms import posted
from midp.runs import engine, results
from midp.runs.models import Run
from midp.runs.pages.forms import PeriodForm, StoredPeriodForm
from midp.runs.settling.execute import pinned_period
from settlement.pricing import RULE_SETS

_EXAMPLE_PERIOD = """\
{"settlement_date": "2021-04-01", "settlement_period": 20,
 "offers": [{"bm_unit": "MADE_UP-1", "pair": 1, "volume": "600", "price": "60"},
            {"bm_unit": "MADE_UP-2", "pair": 1, "volume": "100", "price": "90"},
            {"bm_unit": "MADE_UP-3", "pair": 1, "volume": "80", "price": "300", "so_flag": true}],
 "bids": [{"bm_unit": "MADE_UP-4", "pair": -1, "volume": "-40", "price": "10"}],
 "market_index": [{"provider": "APXMIDP", "price": "55", "volume": "300"}]}"""


@needs(Right.USE)
@costs(Cost.ORDINARY, write=Cost.PRICING)
def side_by_side(request: HttpRequest) -> HttpResponse:
    """Price a period that the user types in, or go to a stored period that the user names."""
    form = PeriodForm(*posted(request))
    form.initial = {"period": _EXAMPLE_PERIOD}
    context: dict[str, object] = {"form": form}
    if caller(request).role in Right.READ_RUNS:
        stored = StoredPeriodForm(request.GET or None, auto_id="stored_%s")
        context["stored"] = stored
        if stored.is_valid():
            return redirect("run-period-rules", stored.run.pk, stored.cleaned_data["period"])
    try:
        if form.is_valid():
            context |= _comparison_context(read_json(form.cleaned_data["period"].encode()))
    except Refused as refusal:
        for finding in refusal.findings[:20]:
            form.add_error("period", " ".join(filter(None, [finding.column, finding.message])))
    failed = form.errors or (request.GET and "stored" in context)
    return render(request, "runs/rules.html", context, status=400 if failed else 200)


@needs(Right.READ_RUNS)
@costs(Cost.PRICING)
def run_period_side_by_side(request: HttpRequest, pk: int, period: int) -> HttpResponse:
    """Price a period of a run under every rule set, from the inputs that the run pinned."""
    run = get_object_or_404(Run, pk=pk, balancing__settlement_period=period)
    data = pinned_period(run, period)
    form = PeriodForm(initial={"period": json.dumps(data, default=str)})
    return render(
        request, "runs/rules.html", {"form": form, "run": run} | _comparison_context(data)
    )


def _comparison_context(data: Mapping[str, object]) -> dict[str, object]:
    """Price a period under every rule set, and return the page's table and chart of it."""
    priced = engine.side_by_side(data, RULE_SETS)
    figures = ("sbp", "ssp", "niv")
    rows: list[TableRow] = [
        {
            "rules": each["rules"],
            "title": RULE_SETS[each["rules"]].title,
            "parameters": ", ".join(f"{k.upper()} {v}" for k, v in each["parameters"].items()),
            **(results.result_row(each["result"]) if each["result"] else {}),
        }
        for each in priced
    ]
    columns = {"rules": "Rule set"} | {k: results.COLUMNS[k] for k in (*figures, "derivation_code")}
    columns |= {"parameters": "Parameters", "title": "What it changed"}
    series = [Series(key.upper(), [row.get(key) for row in rows]) for key in ("sbp", "ssp")]
    return {
        "period": data,
        "priced": priced,
        "prices": Table("Prices", columns, rows),
        "chart": line_chart("System prices", list(RULE_SETS), series, unit="£/MWh"),
    }
