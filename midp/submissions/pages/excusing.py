"""The pages on which BSCCo excuses a provider's misses, and on which excusals are listed."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.output.tables import Link, Table, TableRow, Tag
from midp.common.pages.forms import posted, render_form_page
from midp.common.requests import ReasonForm, show_refusal
from midp.submissions.models import Excusal
from midp.submissions.obligations import excusals
from midp.submissions.requests import ExcuseForm


@needs(Right.READ_RECEIPTS)
@costs(Cost.ORDINARY)
def listing(request: HttpRequest) -> HttpResponse:
    """List the excusals that the user may see, with a link to withdraw each if they may."""
    user = caller(request)
    page = Paginator(Excusal.visible_to(user), 50).get_page(request.GET.get("page"))
    rows = [_row(each, may_withdraw=user.role in Right.EXCUSE) for each in page]
    columns = {
        "provider_id": "Provider",
        "feed": "Feed",
        "first_date": "From",
        "last_date": "To",
        "reason": "Reason",
        "recorded_at": "Recorded",
        "state": "State",
        "withdrawal": "Withdrawal",
    }
    table = Table("Excusals", columns, rows, "No misses have been excused.")
    return render(request, "submissions/excusals.html", {"excusals": table, "page": page})


def _row(excusal: Excusal, *, may_withdraw: bool) -> TableRow:
    """Return an excusal's row, which ends with why it was withdrawn or a link to withdraw it."""
    row = {**vars(excusal), "feed": excusal.get_feed_display() or "Both"}
    if withdrawal := getattr(excusal, "withdrawal", None):
        return row | {"state": Tag("withdrawn"), "withdrawal": withdrawal.reason}
    link = Link(f"Withdraw excusal {excusal.pk}", reverse("withdraw-excusal", args=[excusal.pk]))
    return row | {"state": Tag("stands", "success"), "withdrawal": link if may_withdraw else ""}


@needs(Right.EXCUSE)
@costs(Cost.ORDINARY)
def excuse(request: HttpRequest) -> HttpResponse:
    """Ask for a provider, a range of days and a reason, and excuse the misses in that range."""
    form = ExcuseForm(*posted(request))
    try:
        if form.is_valid():
            given = form.cleaned_data | {"provider": form.cleaned_data["provider"].pk}
            excusals.excuse(**given, by=caller(request), clock=timezone.now)
            messages.success(request, "The misses are excused, and the provider is told.")
            return redirect("excusals")
    except Refused as refusal:
        show_refusal(form, refusal)
    about = "The misses stay on record, but count in no service level and carry no credit."
    return render_form_page(request, form, "Excuse a provider's misses", "Excuse them", about)


@needs(Right.EXCUSE)
@costs(Cost.ORDINARY)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for a reason and withdraw an excusal, so that its misses count again."""
    excusal, form = get_object_or_404(Excusal, pk=pk), ReasonForm(*posted(request))
    try:
        if form.is_valid():
            reason = form.cleaned_data["reason"]
            excusals.withdraw(excusal, reason, by=caller(request), clock=timezone.now)
            messages.success(request, "The excusal is withdrawn, and the provider is told.")
            return redirect("excusals")
    except Refused as refusal:
        show_refusal(form, refusal)
    about = f"Its misses from {excusal.first_date} to {excusal.last_date} will count again."
    return render_form_page(request, form, f"{excusal}: withdraw it", "Withdraw", about)
