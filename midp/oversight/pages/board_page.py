"""The page for BSCCo's board."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right
from midp.common.costs import Cost, costs
from midp.common.requests import RangeForm
from midp.oversight.board import needing_attention
from midp.oversight.checklist import checklist
from midp.runs.models import Run
from midp.statements.governing import Terms
from midp.submissions.obligations.days import provider_days
from settlement import calendar


@needs(Right.OVERSEE)
@costs(Cost.ORDINARY)
def board(request: HttpRequest) -> HttpResponse:
    """Show what needs attention, the set-up checklist, and each provider's recent days."""
    now, terms = timezone.now(), Terms.load()
    today = calendar.settlement_day(now)
    form = RangeForm(request.GET, today - timedelta(days=13), today, longest=92)
    matters = needing_attention(terms, now)
    tasks = checklist(terms, now)
    context: dict[str, object] = {
        "form": form,
        "matters": matters,
        "tasks": tasks,
        "undone": sum(not task.done for task in tasks),
        "in_use": Run.objects.exists(),
    }
    if form.is_valid():
        found = {
            (d.provider, d.settlement_date): d
            for d in provider_days(*form.days, terms=terms, now=now)
        }
        providers = sorted({provider for provider, _ in found})
        context["providers"] = providers
        context["days"] = {
            day: [found.get((provider, day)) for provider in providers]
            for day in reversed(calendar.days(*form.days))
        }
    return render(request, "oversight/board.html", context, status=400 if form.errors else 200)
