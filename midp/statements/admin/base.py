"""What the standing data pages share: a page for each step, and warnings of what is due."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.html import format_html

from midp.common.findings import Refused
from midp.statements.due import falling_due
from midp.statements.models import Document
from settlement.calendar import settlement_day


def today() -> date:
    return settlement_day(timezone.now())


def admin_link(text: object, name: str, *args: object) -> str:
    return format_html('<a href="{}">{}</a>', reverse(f"admin:statements_{name}", args=args), text)


def document_link(document: Document | None) -> str:
    return admin_link(document, "document_download", document.pk) if document else "None"


class StandingDataAdmin(admin.ModelAdmin):
    change_list_template = "admin/statements/due_list.html"

    class Media:
        css = {"all": ["statements/admin.css"]}

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"due": falling_due(today())})

    def route(self, pattern: str, view: Callable[..., Any], name: str) -> URLPattern:
        """A page for one record. The view is given the record, if the user may see it."""

        def with_record(request: HttpRequest, pk: int, **kwargs: Any) -> Any:
            if not self.has_view_permission(request):
                raise PermissionDenied
            return view(request, get_object_or_404(self.model, pk=pk), **kwargs)

        return path(
            f"<int:pk>/{pattern}/",
            self.admin_site.admin_view(with_record),
            name=f"statements_{self.opts.model_name}_{name}",
        )

    def page(
        self, request: HttpRequest, template: str, title: str, record: Model | None, **context: Any
    ) -> HttpResponse:
        context |= {"title": title, "subtitle": record, "record": record, "opts": self.opts}
        context = self.admin_site.each_context(request) | context
        return TemplateResponse(request, f"admin/statements/{template}.html", context)

    def step(
        self,
        request: HttpRequest,
        record: Model | None,
        form_class: type[forms.Form],
        use_case: Callable[..., Any],
        *,
        title: str,
        guidance: str,
        done: str,
        initial: dict[str, Any] | None = None,
        template: str = "step",
        **context: Any,
    ) -> HttpResponse:
        """Show a form, pass it to a use case, and show either its refusal or the record."""
        if not self.has_change_permission(request) and not self.has_add_permission(request):
            raise PermissionDenied
        posted = request.method == "POST"
        form = form_class(request.POST, request.FILES) if posted else form_class(initial=initial)
        refusal = None
        if form.is_valid():
            try:
                result = use_case(**form.cleaned_data, by=request.user, clock=timezone.now)
            except Refused as error:
                refusal = error
            else:
                shown: Any = result if isinstance(result, self.model) else record
                (self.log_change if shown == record else self.log_addition)(request, shown, done)
                self.message_user(request, done, "success")
                return redirect(f"admin:statements_{self.opts.model_name}_change", shown.pk)
        context |= {"form": form, "refusal": refusal, "guidance": guidance}
        return self.page(request, template, title, record, **context)
