"""The menus. Each view checks roles itself; this only spares people a refusal."""

from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from midp.access.models import Role

_PUBLIC = {
    "Market Index Data": "market-index",
    "System prices": "system-prices",
    "Indicative prices": "indicative-prices",
    "Statements": "statements",
    "Check a file": "check-file",
}
_RUNS = {"Runs": "runs", "Timetable": "timetable"}
_RECORD = {"Receipts": "receipts", "Inability notices": "inability-notices"}
_OVERSEE = {"Board": "board", "Oversight": "oversight"}
_LOAD = {"Load balancing data": "load-balancing"}
_OWN = {
    Role.MIDP: {
        "Your days": "provider-home",
        "Submit a report": "upload",
        "Submit period data": "period-data",
        **_RECORD,
        "Oversight": "oversight",
    },
    Role.BSCCO: {**_OVERSEE, **_RECORD, **_RUNS, "Administration": "admin:index"},
    Role.AUDITOR: {**_OVERSEE, **_RECORD, **_RUNS},
    Role.SAA: {**_RUNS, **_LOAD, **_RECORD},
    Role.BMRA: {**_LOAD, "Timetable": "timetable", "Inability notices": "inability-notices"},
    Role.TRANSMISSION: {**_LOAD, "Timetable": "timetable"},
}


class Item(NamedTuple):
    label: str
    url: str
    current: bool


def menus(request: HttpRequest) -> dict[str, list[Item]]:
    named = {"Published data": _PUBLIC}
    if role := _role(request):
        named["Your work"] = _OWN[role] | {"Notices": "notices"}
    urls = {
        title: {label: reverse(name) for label, name in own.items()} for title, own in named.items()
    }
    return {
        title: [Item(label, url, url == request.path) for label, url in own.items()]
        for title, own in urls.items()
    }


def start_page(request: HttpRequest) -> str | None:
    """The name of the page on which a signed-in person begins."""
    role = _role(request)
    return next(iter(_OWN[role].values())) if role else None


def _role(request: HttpRequest) -> Role | None:
    return getattr(getattr(request, "user", None), "role", None)
