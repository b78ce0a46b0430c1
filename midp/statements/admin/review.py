"""The admin pages for the Panel's reviews of the statement."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse

from midp.common.admin import ReadOnly
from midp.statements.admin.base import StandingDataAdmin, today
from midp.statements.admin.forms import RecordReviewForm
from midp.statements.models import Review
from midp.statements.reviews import record_review, review_due_date


@admin.register(Review)
class ReviewAdmin(ReadOnly, StandingDataAdmin):
    """Lists and records reviews. None can be changed once it is recorded."""

    list_display = ["review_date", "trigger", "outcome", "statement"]
    list_filter = ["trigger", "outcome"]

    def has_add_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return StandingDataAdmin.has_add_permission(self, request)

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        due_date = review_due_date()
        guidance = "Any review starts a new 12 months. It cannot be changed once recorded."
        if due_date:
            guidance += f" The next is due by {due_date}."
        return self.step(
            request,
            None,
            RecordReviewForm,
            record_review,
            title="Record review",
            guidance=guidance,
            done="Recorded the review.",
            initial={"review_date": today()},
        )
