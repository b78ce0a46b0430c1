"""The admin pages for one-off holidays."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from simple_history.admin import SimpleHistoryAdmin

from midp.statements.models import Holiday


@admin.register(Holiday)
class HolidayAdmin(SimpleHistoryAdmin):
    """Edits holidays, and names the user in the history of a deletion too."""

    list_display = ["date", "name"]

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        obj._history_user = request.user  # SimpleHistoryAdmin sets it only on saving.
        obj.delete()

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Holiday]) -> None:
        for holiday in queryset:
            self.delete_model(request, holiday)
