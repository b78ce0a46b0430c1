"""Admin pages for submissions. Staff can only read, except to reset a sequence or set the band."""

from django.contrib import admin
from django.forms import ModelForm
from django.http import HttpRequest
from django.utils import timezone
from simple_history.admin import SimpleHistoryAdmin

from midp.access.permissions import caller
from midp.common.admin import ReadOnly, ReadOnlyAdmin
from midp.submissions.intake import idd_sequence
from midp.submissions.models import (
    DayReport,
    IddExchange,
    IddSequenceReset,
    InabilityNotice,
    Miss,
    PriceBand,
    Submission,
    Zeroing,
)


class DayReportInline(ReadOnly, admin.TabularInline):
    model = DayReport
    fields = ["settlement_date", "version", "late"]


@admin.register(Submission)
class SubmissionAdmin(ReadOnlyAdmin):
    list_display = ["id", "provider", "feed", "received_at", "late", "file_name", "channel"]
    list_filter = ["provider", "feed", "late", "channel"]
    search_fields = ["file_name", "file__sha256", "reason"]
    date_hierarchy = "received_at"
    exclude = ["findings"]
    inlines = [DayReportInline]


@admin.register(IddExchange)
class IddExchangeAdmin(ReadOnlyAdmin):
    list_display = ["id", "provider", "sequence", "code", "test", "file_name", "received_at"]
    list_filter = ["provider", "code", "test"]
    search_fields = ["file_name", "sha256"]
    date_hierarchy = "received_at"


@admin.register(IddSequenceReset)
class IddSequenceResetAdmin(ReadOnlyAdmin):
    list_display = ["provider", "expected", "reason", "made_by", "made_at"]
    list_filter = ["provider"]

    def has_add_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return admin.ModelAdmin.has_add_permission(self, request)

    def save_model(
        self, request: HttpRequest, obj: IddSequenceReset, form: ModelForm, change: bool
    ) -> None:
        idd_sequence.reset(obj, made_by=caller(request), clock=timezone.now)


@admin.register(Miss)
class MissAdmin(ReadOnlyAdmin):
    list_display = ["settlement_date", "settlement_period", "provider", "feed", "deadline_at"]
    list_filter = ["provider", "feed"]
    date_hierarchy = "settlement_date"
    ordering = ["-settlement_date", "provider_id", "feed", "settlement_period"]


@admin.register(Zeroing)
class ZeroingAdmin(ReadOnlyAdmin):
    list_display = [
        "settlement_date",
        "settlement_period",
        "provider",
        "feed",
        "volume",
        "threshold",
        "clause",
    ]
    list_filter = ["provider", "feed"]
    date_hierarchy = "settlement_date"
    ordering = ["-settlement_date", "provider_id", "feed", "settlement_period"]


@admin.register(InabilityNotice)
class InabilityNoticeAdmin(ReadOnlyAdmin):
    list_display = ["id", "provider", "affected", "received_at", "expected_at", "closed_at"]
    list_filter = ["provider", ("closure", admin.EmptyFieldListFilter)]
    list_select_related = ["provider", "closure__submission"]
    readonly_fields = ["closed_at"]
    search_fields = ["cause"]
    date_hierarchy = "received_at"


@admin.register(PriceBand)
class PriceBandAdmin(SimpleHistoryAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return not PriceBand.objects.exists()
