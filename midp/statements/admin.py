"""Standing data in Django admin."""

from typing import Any, cast

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Max, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils import timezone

from midp.access.models import User
from midp.findings import Refused
from midp.statements.approval import record_approval
from midp.statements.forms import ApprovalForm
from midp.statements.governing import Terms
from midp.statements.models import Contract, Holiday, Nomination, Statement, Threshold
from settlement.calendar import settlement_day


class NominationInline(admin.TabularInline):
    model = Nomination
    extra = 1


class ThresholdInline(admin.TabularInline):
    model = Threshold
    extra = 1


@admin.register(Statement)
class StatementAdmin(admin.ModelAdmin):
    """Django makes the inlines read-only whenever the statement itself may not be changed."""

    inlines = [NominationInline, ThresholdInline]
    list_display = ["version", "title", "standing", "effective_date", "providers"]
    list_display_links = ["version", "title"]
    list_filter = ["status"]
    search_fields = ["title", "approval_reference"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Statement]:
        return super().get_queryset(request).prefetch_related("nominations")

    def get_readonly_fields(self, request: HttpRequest, obj: Statement | None = None) -> list[str]:
        if obj is None:
            return []
        approval = ["effective_date", "approval_reference", "approved_at", "approved_by"]
        return ["standing", "drafted_by", *(approval if obj.is_approved else [])]

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        latest = Statement.objects.aggregate(latest=Max("version", default=0))["latest"]
        return {"version": latest + 1}

    def has_change_permission(self, request: HttpRequest, obj: Statement | None = None) -> bool:
        return not (obj and obj.is_approved) and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Statement | None = None) -> bool:
        return not (obj and obj.is_approved) and super().has_delete_permission(request, obj)

    def save_model(self, request: HttpRequest, obj: Statement, form: Any, change: bool) -> None:
        if not change:
            obj.drafted_by = cast(User, request.user)
        super().save_model(request, obj, form, change)

    @admin.display(description="status today")
    def standing(self, statement: Statement) -> str:
        if not statement.is_approved:
            return statement.get_status_display()
        return Terms.load().standing(statement, settlement_day(timezone.now()))

    @admin.display(description="nominates")
    def providers(self, statement: Statement) -> str:
        return ", ".join(nomination.provider_id for nomination in statement.nominations.all())

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(self.approve_view)
        return [
            path("<int:pk>/approve/", view, name="statements_statement_approve"),
            *super().get_urls(),
        ]

    def approve_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        if not self.has_change_permission(request):
            raise PermissionDenied
        statement = self.get_object(request, str(pk))
        if statement is None:
            raise Http404
        form = ApprovalForm(request.POST if request.method == "POST" else None)
        if form.is_valid():
            try:
                statement = record_approval(
                    statement, **form.cleaned_data, by=cast(User, request.user), clock=timezone.now
                )
            except Refused as refusal:
                for finding in refusal.findings:
                    form.add_error(None, finding.message)
            else:
                message = f"Recorded the approval, effective from {statement.effective_date}."
                self.log_change(request, statement, message)
                self.message_user(request, message, "success")
                return redirect("admin:statements_statement_change", pk)
        context = self.admin_site.each_context(request) | {
            "title": "Record approval",
            "subtitle": str(statement),
            "opts": self.opts,
            "statement": statement,
            "form": form,
        }
        return TemplateResponse(request, "admin/statements/statement/approve.html", context)


@admin.register(Contract)
class ContractAdmin(admin.ModelAdmin):
    list_display = ["reference", "provider", "first_date", "last_date", "termination_date"]
    list_filter = ["provider"]
    search_fields = ["reference"]
    fieldsets = [
        (None, {"fields": ["provider", "reference", "first_date", "last_date"]}),
        ("Termination", {"fields": ["termination_date", "termination_reason"]}),
    ]


@admin.register(Holiday)
class HolidayAdmin(admin.ModelAdmin):
    list_display = ["date", "name"]
