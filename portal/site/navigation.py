"""The menus. A person is offered the pages that their role may open."""

from functools import cache
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import resolve, reverse

from midp.access.models import Role
from midp.access.permissions import Right

_PUBLIC = {
    "Market Index Data": "market-index",
    "System prices": "system-prices",
    "Indicative prices": "indicative-prices",
    "Statements": "statements",
    "Check a file": "check-file",
}
# A person starts on the first of these that is open to them.
_WORK = {
    "Your days": "provider-home",
    "Submit a report": "upload",
    "Submit period data": "period-data",
    "Board": "board",
    "Runs": "runs",
    "Load balancing data": "load-balancing",
    "Timetable": "timetable",
    "Receipts": "receipts",
    "Inability notices": "inability-notices",
    "Oversight": "oversight",
    "Administration": "admin:index",
    "Notices": "notices",
}


class Item(NamedTuple):
    label: str
    url: str
    current: bool


def menus(request: HttpRequest) -> dict[str, list[Item]]:
    named = {"Published data": _PUBLIC}
    if role := _role(request):
        named["Your work"] = _open_to(role)
    urls = {
        title: {label: reverse(name) for label, name in own.items()} for title, own in named.items()
    }
    return {
        title: [Item(label, url, _is_current(url, request.path)) for label, url in own.items()]
        for title, own in urls.items()
    }


def start_page(request: HttpRequest) -> str | None:
    """The name of the page on which a signed-in person begins."""
    role = _role(request)
    return next(iter(_open_to(role).values())) if role else None


@cache
def _open_to(role: Role) -> dict[str, str]:
    return {
        label: name
        for label, name in _WORK.items()
        if role in getattr(resolve(reverse(name)).func, "roles", Right.ADMINISTER)
    }


def _role(request: HttpRequest) -> Role | None:
    return getattr(getattr(request, "user", None), "role", None)


def _is_current(url: str, path: str) -> bool:
    return path == url or (url == reverse("admin:index") and path.startswith(url))
