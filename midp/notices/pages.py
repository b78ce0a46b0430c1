from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from midp.access.api.authentication import caller
from midp.access.models import Role
from midp.access.pages.guard import for_roles
from midp.notices.filters import InboxFilter
from midp.notices.models import Notice


@for_roles(*Role)
def inbox(request: HttpRequest) -> HttpResponse:
    own = Notice.objects.filter(recipient=caller(request).organisation_id)
    chosen = InboxFilter(request.GET, own)
    page = Paginator(chosen.qs, 50).get_page(request.GET.get("page"))
    return render(request, "notices/inbox.html", {"form": chosen.form, "page": page})
