"""The inbox page."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from midp.access.pages.decorators import needs
from midp.access.permissions import Right, caller
from midp.common.costs import Cost, costs
from midp.notices.models import Notice
from midp.notices.requests import InboxFilter


@needs(Right.USE)
@costs(Cost.ORDINARY)
def inbox(request: HttpRequest) -> HttpResponse:
    """Show the notices to the user's organisation, newest first."""
    own = Notice.objects.filter(recipient=caller(request).organisation_id)
    chosen = InboxFilter(request.GET, own)
    page = Paginator(chosen.qs, 50).get_page(request.GET.get("page"))
    return render(request, "notices/inbox.html", {"form": chosen.form, "page": page})
