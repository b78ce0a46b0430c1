from django.contrib import admin
from django.http import HttpRequest
from simple_history.admin import SimpleHistoryAdmin

from midp.common.admin import ReadOnly, ReadOnlyAdmin
from midp.submissions.models import DayReport, InabilityNotice, Miss, PriceBand, Submission, Zeroing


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
