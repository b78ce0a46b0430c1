"""Django admin, in the order of BSCCo's work."""

from collections import defaultdict
from typing import Any

from django.contrib import admin
from django.contrib.admin import apps
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.utils.text import slugify

from midp.common.costs import Cost, costs

# The sections of the index, each with its models. An app's label, in lower case, stands for
# all of that app's models that are not named.
_SECTIONS = {
    "Statements and thresholds": ("Statement", "Review", "Holiday", "PriceBand"),
    "Providers and contracts": ("Provider", "Contract", "statements"),
    "Pricing and schedules": ("RuleChoice", "RunSchedule", "RunTimetable", "Etlmo"),
    "People and access": ("User", "Invitation", "access"),
    "Notices and delivery": ("notices",),
    "Records of data": ("submissions",),
    "Records of runs": ("runs",),
    "Sign-in attempts": ("axes",),
}
_ENTRIES = [name for names in _SECTIONS.values() for name in names]
_SECTION_OF = {name: section for section, names in _SECTIONS.items() for name in names}


def _entry_for(model_name: str, app_label: str) -> str:
    """Return the entry of `_SECTIONS` that covers a model. If none does, return the last."""
    for name in (model_name, app_label):
        if name in _SECTION_OF:
            return name
    return _ENTRIES[-1]


class Site(admin.AdminSite):
    """The admin site, whose index is grouped by BSCCo's tasks."""

    site_header = site_title = "MIDP Portal administration"
    index_title = "Administration"

    @costs(Cost.ORDINARY, write=Cost.PASSWORD)
    def password_change(self, *args: Any, **kwargs: Any) -> TemplateResponse:
        return super().password_change(*args, **kwargs)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """Group the models by section instead of by app, except on one app's own page."""
        by_app = super().get_app_list(request, app_label)
        if app_label:
            return by_app
        by_entry = defaultdict(list)
        for app in by_app:
            for model in app["models"]:
                by_entry[_entry_for(model["object_name"], app["app_label"])].append(model)
        by_section = defaultdict(list)
        for entry in _ENTRIES:
            by_section[_SECTION_OF[entry]].extend(by_entry[entry])
        return [
            {
                "name": section,
                "app_label": slugify(section),
                "app_url": models[0]["admin_url"],
                "models": models,
            }
            for section, models in by_section.items()
            if models
        ]


class AdminConfig(apps.AdminConfig):
    """Installs `Site` as the default admin site."""

    default_site = "portal.site.admin.Site"
