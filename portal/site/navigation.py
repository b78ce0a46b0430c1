"""The menus. A person is offered the pages that their role may open."""

from functools import cache
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import resolve, reverse

from midp.access.models import Role
from midp.access.permissions import Right, role_of

# Each menu gives the URL name for each label.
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
    """One link in a menu. It is `current` if it leads to the page that is being shown."""

    label: str
    url: str
    current: bool


def menus(request: HttpRequest) -> dict[str, list[Item]]:
    """Return the menus by title: the public one, and that of the reader's role if they have one."""
    by_title = {"Published data": _items(_PUBLIC, request.path)}
    if role := role_of(request):
        by_title["Your work"] = _items(_open_to(role), request.path)
    return by_title


def _items(url_names: dict[str, str], path: str) -> list[Item]:
    urls = {label: reverse(name) for label, name in url_names.items()}
    return [Item(label, url, _is_current(url, path)) for label, url in urls.items()]


def start_page(request: HttpRequest) -> str | None:
    """Return the URL name of the page on which a signed-in person begins, or else None."""
    role = role_of(request)
    return next(iter(_open_to(role).values())) if role else None


@cache
def _open_to(role: Role) -> dict[str, str]:
    """Return the part of the work menu that a role may open. Admin's view names no roles."""
    return {
        label: name
        for label, name in _WORK.items()
        if role in getattr(resolve(reverse(name)).func, "roles", Right.ADMINISTER)
    }


def _is_current(url: str, path: str) -> bool:
    return path == url or (url == reverse("admin:index") and path.startswith(url))
