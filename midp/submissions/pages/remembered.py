"""The choices that a provider has had remembered, and their removal."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.common.pages.forms import render_form_page
from midp.submissions.intake import remembered_choices
from midp.submissions.models import RememberedChoices


@needs(Right.SUBMIT)
@costs(Cost.ORDINARY)
def listing(request: HttpRequest) -> HttpResponse:
    """List the choices that are remembered for the user's provider."""
    page = Paginator(RememberedChoices.of(caller(request)), 50).get_page(request.GET.get("page"))
    return render(request, "submissions/remembered.html", {"page": page})


@needs(Right.SUBMIT)
@costs(Cost.ORDINARY)
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for confirmation, and remove one set of remembered choices."""
    kept = get_object_or_404(RememberedChoices.of(caller(request)), pk=pk)
    if request.method == "POST":
        remembered_choices.forget(kept, by=caller(request), clock=timezone.now)
        messages.success(request, f"{kept} have been removed.")
        return redirect("remembered-choices")
    about = (
        f"Headings: {', '.join(kept.headings)}.\nChoices: {kept.choices.in_words()}.\n\n"
        "Files with these headings will need explaining again. Receipts do not change."
    )
    return render_form_page(
        request, forms.Form(), f"Remove remembered choices {pk}", "Remove", about
    )
