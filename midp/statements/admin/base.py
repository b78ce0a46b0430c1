"""What the admin pages for standing data share: links, warnings and a page for each step."""

from collections.abc import Callable
from datetime import date

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse, HttpResponseBase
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
    """Return the current Settlement Day."""
    return settlement_day(timezone.now())


def admin_link(text: object, name: str, *args: object) -> str:
    """Return an HTML link to the admin URL `statements_<name>`."""
    return format_html('<a href="{}">{}</a>', reverse(f"admin:statements_{name}", args=args), text)


def document_link(document: Document | None) -> str:
    """Return an HTML link that downloads the document, or "None" if there is none."""
    return admin_link(document, "document_download", document.pk) if document else "None"


class StandingDataAdmin(admin.ModelAdmin):
    """An admin whose list warns of what is falling due, with helpers for pages of its own."""

    change_list_template = "admin/statements/due_list.html"

    class Media:
        css = {"all": ["statements/admin.css"]}

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, object] | None = None
    ) -> HttpResponse:
        return super().changelist_view(request, {"due": falling_due(today())})

    def route(self, pattern: str, view: Callable[..., HttpResponseBase], name: str) -> URLPattern:
        """Build the URL of a page about one record.

        The view is called with the record in place of its key, if the user may see it.
        """

        def with_record(request: HttpRequest, pk: int, **kwargs: object) -> HttpResponseBase:
            if not self.has_view_permission(request):
                raise PermissionDenied
            return view(request, get_object_or_404(self.model, pk=pk), **kwargs)

        return path(
            f"<int:pk>/{pattern}/",
            self.admin_site.admin_view(with_record),
            name=f"statements_{self.opts.model_name}_{name}",
        )

    def page(
        self,
        request: HttpRequest,
        template: str,
        title: str,
        record: Model | None,
        **context: object,
    ) -> HttpResponse:
        """Render a template from `admin/statements/` inside the admin site's frame."""
        context |= {"title": title, "subtitle": record, "record": record, "opts": self.opts}
        context = self.admin_site.each_context(request) | context
        return TemplateResponse(request, f"admin/statements/{template}.html", context)

    def step(
        self,
        request: HttpRequest,
        record: Model | None,
        form_class: type[forms.Form],
        use_case: Callable[..., Model],
        *,
        title: str,
        guidance: str,
        done: str,
        initial: dict[str, object] | None = None,
        template: str = "step",
        **context: object,
    ) -> HttpResponse:
        """Show a form and, once it is valid, call `use_case` with its fields as keyword arguments.

        A refusal is shown with the form. On success the user is shown the message `done` on the
        page of the record, or of the new record if the use case made one of this model.
        """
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
                shown = result if record is None or isinstance(result, self.model) else record
                if shown == record:
                    self.log_change(request, shown, done)
                else:
                    self.log_addition(request, shown, done)
                self.message_user(request, done, "success")
                return redirect(f"admin:statements_{self.opts.model_name}_change", shown.pk)
        context |= {"form": form, "refusal": refusal, "guidance": guidance}
        return self.page(request, template, title, record, **context)
