"""Django admin, in the order of BSCCo's work."""

from typing import Any

from django.contrib import admin
from django.contrib.admin import apps
from django.http import HttpRequest
from django.utils.text import slugify

from midp.common.costs import Cost, costs

# Whole apps take whatever of theirs no task has named.
_TASKS = {
    "Statements and thresholds": ("Statement", "Review", "Holiday", "PriceBand"),
    "Providers and contracts": ("Provider", "Contract", "statements"),
    "Pricing and schedules": ("RuleChoice", "RunSchedule", "RunTimetable", "Etlmo"),
    "People and access": ("User", "Invitation", "access"),
    "Notices and delivery": ("notices",),
    "Records of data": ("submissions",),
    "Records of runs": ("runs",),
    "Sign-in attempts": ("axes",),
}


class Site(admin.AdminSite):
    site_header = site_title = "MIDP Portal administration"
    index_title = "Administration"

    @costs(Cost.ORDINARY, write=Cost.PASSWORD)
    def password_change(self, *args: Any, **kwargs: Any) -> Any:
        return super().password_change(*args, **kwargs)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        by_app = super().get_app_list(request, app_label)
        if app_label:
            return by_app
        places = [(task, name) for task, names in _TASKS.items() for name in names]
        order = {name: at for at, (_, name) in enumerate(places)}
        placed = [
            (order.get(model["object_name"], order.get(app["app_label"], len(places) - 1)), model)
            for app in by_app
            for model in app["models"]
        ]
        tasks: dict[str, list[Any]] = {}
        for at, model in sorted(placed, key=lambda pair: pair[0]):
            tasks.setdefault(places[at][0], []).append(model)
        return [
            {
                "name": task,
                "app_label": slugify(task),
                "app_url": own[0]["admin_url"],
                "models": own,
            }
            for task, own in tasks.items()
        ]


class AdminConfig(apps.AdminConfig):
    default_site = "portal.site.admin.Site"
