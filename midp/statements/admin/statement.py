"""The admin pages for editing, previewing, comparing and downloading a statement."""

import re
from functools import partial
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import InlineModelAdmin
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse

from midp.common.costs import Cost, costs
from midp.common.models import Immutable
from midp.statements.admin import content
from midp.statements.admin.base import today
from midp.statements.admin.document import download
from midp.statements.admin.forms import ComparisonForm, PreviewForm
from midp.statements.admin.steps import StatementSteps, first_effective_date
from midp.statements.admin.threshold_table import table_view
from midp.statements.governing import Terms
from midp.statements.lifecycle import checks
from midp.statements.lifecycle.comparison import compare
from midp.statements.lifecycle.consultation import representations_for_authority
from midp.statements.lifecycle.preview import preview
from midp.statements.models import Statement
from midp.statements.text import statement_text
from settlement.calendar import is_business_day

# The pages to which a button on the edit form may lead once the form is saved.
_STEP_PATH = re.compile(r"consult|represent|determine|threshold-table|withdraw/[0-9]{1,9}")
# The fields that staff edit.
CONTENT = ["title", "methodology", "timeband_origin", "timeband_ends"]
# The fields that the steps fill in, each shown read-only once it has a value.
RECORD = [
    "copied_from",
    "drafted_by",
    "closing_date",
    "determination_reference",
    "effective_date",
    "approval_reference",
    "approved_by",
]


@admin.register(Statement)
class StatementAdmin(StatementSteps):
    """Edits a version and its parts on one page, until the Panel determines it.

    Django makes the inlines read-only whenever the statement itself may not be changed.
    """

    form = content.StatementForm
    change_list_template = "admin/statements/statement/change_list.html"
    list_display = ["version", "title", "standing", "effective_date", "providers"]
    list_display_links = ["version", "title"]
    list_filter = ["status"]
    search_fields = ["title", "approval_reference"]
    readonly_fields = ["standing", *RECORD]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Statement]:
        return super().get_queryset(request).prefetch_related("nominations")

    def get_fieldsets(self, request: HttpRequest, obj: Statement | None = None) -> Any:
        known = [name for name in RECORD if getattr(obj, name, None)]
        return [(None, {"fields": ["standing", *known]}), ("Content", {"fields": CONTENT})]

    def get_inlines(
        self, request: HttpRequest, obj: Statement | None
    ) -> list[type[InlineModelAdmin]]:
        inlines: list[type[InlineModelAdmin]] = [
            content.ProductInline,
            content.NominationInline,
            content.ThresholdInline,
        ]
        if obj and obj.closing_date:  # It has been sent out for consultation.
            inlines += [content.RepresentationInline, content.StepInline]
        return inlines

    def has_change_permission(self, request: HttpRequest, obj: Statement | None = None) -> bool:
        return not (obj and obj.is_sealed) and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Statement | None = None) -> bool:
        private = obj is None or obj.status == Statement.Status.DRAFT
        return private and super().has_delete_permission(request, obj)

    def save_model(
        self, request: HttpRequest, obj: Statement, form: content.StatementForm, change: bool
    ) -> None:
        obj.save(update_fields=CONTENT)  # Never the status: a colleague may just have moved it on.

    def change_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().change_view(request, *args, **kwargs)
        except Immutable as error:
            self.message_user(request, f"Nothing was saved. {error}", "error")
            return redirect(request.path)

    def response_change(self, request: HttpRequest, obj: Statement) -> HttpResponse:
        """Go on to a step's page if its button sent the form. The edits are saved by now."""
        step = request.POST.get("_step", "")
        if not _STEP_PATH.fullmatch(step):
            return super().response_change(request, obj)
        return redirect(f"{reverse('admin:statements_statement_changelist')}{obj.pk}/{step}/")

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        """Show the edit page, with the faults of the saved version unless it is approved."""
        statement = Statement.objects.get(pk=context["original"].pk)  # Without unsaved edits.
        context["stages"] = Statement.Status.choices
        if not statement.is_approved:
            context["first_from"] = first_effective_date()
            day = statement.effective_date or today()
            context["findings"] = [
                *checks.check_content(statement),
                *checks.check_thresholds(statement, day),
                *checks.check_contracts(statement, max(day, today()), Terms.load()),
            ]
        return super().render_change_form(request, context, *args, **kwargs)

    @admin.display(description="status today")
    def standing(self, statement: Statement) -> str:
        if not statement.is_approved:
            return statement.get_status_display()
        return Terms.load().standing(statement, today())

    @admin.display(description="nominates")
    def providers(self, statement: Statement) -> str:
        return ", ".join(nomination.provider_id for nomination in statement.nominations.all())

    def get_urls(self) -> list[URLPattern]:
        governing = self.admin_site.admin_view(self.preview_view)
        table = self.route("threshold-table", partial(table_view, self), "threshold_table")
        costs(Cost.ORDINARY, write=Cost.UNPACKING)(table.callback)
        return [
            path("thresholds/", governing, name="statements_statement_thresholds"),
            self.route("thresholds", self.preview_view, "preview"),
            table,
            self.route("compare", self.compare_view, "compare"),
            self.route("text", self.text_view, "text"),
            self.route("representations", self.representations_view, "representations"),
            *super().get_urls(),
        ]

    def preview_view(
        self, request: HttpRequest, statement: Statement | None = None
    ) -> HttpResponse:
        """Show a day's thresholds under the version given, or else the one that governs the day."""
        form, terms = PreviewForm(request.GET or {"day": today()}), Terms.load()
        context: dict[str, object] = {"form": form}
        if day := form.chosen():
            governing = terms.statement_on(day)
            shown = statement or governing
            context |= {
                "day": day,
                "business_day": is_business_day(day, terms.holidays),
                "governing": governing,
                "shown": shown,
                "periods": preview(shown, day, terms.holidays) if shown else [],
            }
        return self.page(request, "statement/preview", "Preview thresholds", statement, **context)

    def compare_view(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        """Show this version beside another, by default the one that it was copied from."""
        form = ComparisonForm(request.GET or {"against": statement.copied_from_id or statement.pk})
        context: dict[str, object] = {"form": form}
        if form.is_valid():
            rows = compare(form.cleaned_data["against"], statement)
            context |= {"rows": rows, "changes": sum(bool(row.change) for row in rows)}
        return self.page(request, "statement/compare", "Compare versions", statement, **context)

    def text_view(self, request: HttpRequest, statement: Statement) -> FileResponse:
        return download(f"statement-{statement.version}.txt", statement_text(statement).encode())

    def representations_view(self, request: HttpRequest, statement: Statement) -> FileResponse:
        name = f"statement-{statement.version}-representations.zip"
        return download(name, representations_for_authority(statement))
