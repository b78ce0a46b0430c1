"""The pages for a provider's notices that it cannot submit on time (T1.5A.4(a))."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.pages.forms import posted, render_form_page
from midp.common.requests import show_refusal
from midp.submissions.models import Channel, InabilityNotice
from midp.submissions.obligations import inability
from midp.submissions.requests import InabilityForm, WithdrawInabilityForm


@needs(Right.SUBMIT)
@costs(Cost.SLIGHT, write=Cost.RECEIVING)
def give_inability_notice(request: HttpRequest) -> HttpResponse:
    """Ask what will be late and why, and give the notice."""
    form = InabilityForm(*posted(request))
    if form.is_valid():
        try:
            notice = inability.give_notice(
                **form.cleaned_data,
                sent_by=caller(request),
                channel=Channel.WEB,
                clock=timezone.now,
            )
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, "BSCCo, the BMRA and the SAA have been told.")
            return redirect("inability-notice", notice.pk)
    status = 400 if form.is_bound else 200
    return render(request, "submissions/give_inability_notice.html", {"form": form}, status=status)


@needs(Right.READ_FAILURES)
@costs(Cost.ORDINARY)
def inability_notices(request: HttpRequest) -> HttpResponse:
    """List the inability notices that the user may see."""
    visible = InabilityNotice.visible_to(caller(request))
    page = Paginator(visible, 50).get_page(request.GET.get("page"))
    return render(request, "submissions/inability_notices.html", {"page": page})


@needs(Right.READ_FAILURES)
@costs(Cost.ORDINARY)
def inability_notice(request: HttpRequest, pk: int) -> HttpResponse:
    """Show one inability notice."""
    notice = get_object_or_404(InabilityNotice.visible_to(caller(request)), pk=pk)
    return render(request, "submissions/inability_notice.html", {"notice": notice})


@needs(Right.SUBMIT)
@costs(Cost.ORDINARY)
def withdraw_inability(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for confirmation, and withdraw one of the provider's inability notices."""
    notice = get_object_or_404(InabilityNotice.visible_to(caller(request)), pk=pk)
    form = WithdrawInabilityForm(*posted(request))
    try:
        if form.is_valid():
            reason = form.cleaned_data["reason"]
            inability.withdraw(notice, reason, by=caller(request), clock=timezone.now)
            return redirect("inability-notice", pk)
    except Refused as refusal:
        show_refusal(form, refusal)
    about = "BSCCo, the SAA and the BMRA are told. The notice stays on record."
    return render_form_page(request, form, f"Withdraw inability notice {pk}", "Withdraw", about)
