"""The admin for runs: staff edit the timetable, schedules, rules and ETLMO, and read the rest."""

from django.contrib import admin
from simple_history.admin import SimpleHistoryAdmin

from midp.common.admin import ReadOnlyAdmin
from midp.runs.models import (
    BalancingVersion,
    Etlmo,
    IndicativePrice,
    PanelDecision,
    RuleChoice,
    Run,
    RunSchedule,
    RunTimetable,
)


@admin.register(Run)
class RunAdmin(ReadOnlyAdmin):
    list_display = ["id", "settlement_date", "run_type", "status", "cut_off_at", "rules"]
    list_filter = ["run_type", "status", "rules"]
    date_hierarchy = "settlement_date"
    exclude = ["thresholds", "balancing", "claimed_until"]


@admin.register(BalancingVersion)
class BalancingVersionAdmin(ReadOnlyAdmin):
    list_display = ["settlement_date", "kind", "version", "sent_by", "received_at"]
    list_filter = ["kind"]
    date_hierarchy = "settlement_date"


@admin.register(PanelDecision)
class PanelDecisionAdmin(ReadOnlyAdmin):
    list_display = ["reference", "run", "decision_date", "notification_date"]


@admin.register(RunSchedule)
class RunScheduleAdmin(SimpleHistoryAdmin):
    list_display = ["run_type", "enabled", "from_date", "start_time"]


@admin.register(RunTimetable)
class RunTimetableAdmin(SimpleHistoryAdmin):
    list_display = ["from_date", "ii", "sf", "r1", "r2", "r3", "rf", "reference"]


@admin.register(RuleChoice)
class RuleChoiceAdmin(SimpleHistoryAdmin):
    list_display = ["from_date", "rules", "reference"]


@admin.register(Etlmo)
class EtlmoAdmin(SimpleHistoryAdmin):
    list_display = ["from_date", "delivering", "offtaking", "reference"]


@admin.register(IndicativePrice)
class IndicativePriceAdmin(ReadOnlyAdmin):
    list_display = ["settlement_date", "settlement_period", "version", "calculated_at"]
    date_hierarchy = "settlement_date"
