from django.contrib import admin

from midp.common.admin import ReadOnlyAdmin
from midp.runs.models import BalancingVersion, Run


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    list_display = ["id", "settlement_date", "run_type", "status", "cut_off_at", "rules"]
    list_filter = ["run_type", "status", "rules"]
    date_hierarchy = "settlement_date"
    exclude = ["thresholds", "balancing", "claimed_until"]


@admin.register(BalancingVersion)
class BalancingVersionAdmin(ReadOnlyAdmin):
    list_display = ["settlement_date", "version", "sent_by", "received_at"]
    date_hierarchy = "settlement_date"
