from django.contrib import admin

from midp.common.admin import ReadOnly, ReadOnlyAdmin
from midp.submissions.models import DayReport, Submission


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
