"""The forms that hold each oversight job's parameters, shared by its page and its API route.

The docstrings of the forms in `REPORTS` are shown to users, on pages and in the OpenAPI document.
"""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.http import FileResponse, HttpResponseBase

from midp.access.models import Provider, User
from midp.audit.models import Event
from midp.common.requests import RangeForm, day_field
from midp.oversight.performance.service import performance
from midp.oversight.report import Report
from midp.oversight.review.pack import LONGEST, days_to_review, review
from midp.oversight.review.reconciliation import reconciliation
from midp.oversight.review.what_if import Proposal
from midp.oversight.trades.calculation import Calculation
from midp.oversight.trades.files import MAX_BYTES, read_trades
from midp.oversight.verification.audit_report import audit_report
from midp.oversight.verification.evidence import build_bundle
from midp.reading.limits import MB, read_upload
from midp.statements.models import Statement
from settlement import calendar


def _statement_field(label: str) -> forms.Field:
    """Build an optional choice of a statement, given by its version number."""
    return forms.ModelChoiceField(
        Statement.objects.all(),
        label=label,
        to_field_name="version",
        required=False,
        empty_label="None",
    )


class DaysForm(RangeForm):
    """A range of Settlement Days, and optionally one provider.

    `own` is the provider that is asking, if one is. It sees only its own figures and no drafts.
    """

    longest_range = 366
    provider = forms.ModelChoiceField(Provider.objects.all(), required=False, empty_label="All")

    def __init__(self, query: Mapping[str, object], own: str | None, now: datetime) -> None:
        default = self.default_days(calendar.settlement_day(now))
        super().__init__(query, *default, longest=self.longest_range)
        self.own, self.now = own, now
        if own:
            self.fields.pop("statement", None)
            del self.fields["provider"]

    def default_days(self, today: date) -> tuple[date, date]:
        """Return the first and last day to use if the query gives none."""
        return today - timedelta(days=29), today

    @property
    def scope(self) -> tuple[date, date, str | None]:
        """The first day, the last day and the provider, which is None for all providers."""
        first, last = self.days
        if self.own:
            return first, last, self.own
        provider = self.cleaned_data["provider"]
        return first, last, provider.pk if provider else None


class PerformanceForm(DaysForm):
    """On time, late and missing for each feed, service levels and credits (B6.1.2(g))."""

    title = "Provider performance"

    def default_days(self, today: date) -> tuple[date, date]:
        last = today.replace(day=1) - calendar.DAY
        return last.replace(day=1), last

    def report(self) -> Report:
        return performance(*self.scope, now=self.now)


class ReconciliationForm(DaysForm):
    """Where a daily report differs from what the provider sent the BMRA."""

    title = "Reconcile the two feeds"

    def report(self) -> Report:
        return reconciliation(*self.scope, now=self.now)


class ReviewForm(DaysForm):
    """Volumes, prices and zero periods, and what another threshold would have done (T1.5.4)."""

    title = "Annual review pack"
    longest_range = LONGEST
    threshold = forms.DecimalField(
        label="What if: threshold (MWh)",
        required=False,
        min_value=0,
        max_digits=12,
        decimal_places=3,
    )
    statement = _statement_field("What if: statement")

    def default_days(self, today: date) -> tuple[date, date]:
        return days_to_review(today)

    def report(self) -> Report:
        proposal = Proposal(self.cleaned_data["threshold"], self.cleaned_data.get("statement"))
        return review(*self.scope, None if proposal == Proposal() else proposal, now=self.now)


class AuditForm(DaysForm):
    """Every submission, approval, run, account change and export, by day recorded (H5)."""

    title = "Audit trail"
    event = forms.ChoiceField(choices=[("", "All"), *Event.choices], required=False)

    def report(self) -> Report:
        return audit_report(*self.scope, self.cleaned_data["event"])


REPORTS: dict[str, type[PerformanceForm | ReconciliationForm | ReviewForm | AuditForm]] = {
    "performance": PerformanceForm,
    "reconciliation": ReconciliationForm,
    "review": ReviewForm,
    "audit": AuditForm,
}


LARGEST_TRADES_BODY = MAX_BYTES + MB  # The file, and the form around it.


class TradesForm(forms.Form):
    """A file of trades, and whose they are. A provider can send only its own, with no draft."""

    file = forms.FileField(
        label="Trades",
        help_text="CSV, JSON or a workbook with the columns Id, Time, Product, Delivery Start, "
        "Delivery End, MW, Price and Reversed. Times need a zone, in each or in their heading.",
        error_messages={"required": "Choose a file of trades."},
    )
    provider = forms.ModelChoiceField(Provider.objects.all())
    first_date = day_field(
        "First Settlement Day", required=False, help_text="Leave both days empty for all."
    )
    last_date = day_field("Last Settlement Day", required=False)
    statement = _statement_field("Also try the weights of")

    def __init__(self, user: User, *data: Any) -> None:
        super().__init__(*data)
        self.own = user.provider_id
        if self.own:
            del self.fields["provider"], self.fields["statement"]

    def calculate(self) -> Calculation:
        """Read the file and calculate its Market Index Data. Raises Refused."""
        given = self.cleaned_data
        provider = self.own or given["provider"].pk
        return Calculation(
            read_trades(read_upload(given["file"], MAX_BYTES), provider=provider),
            provider,
            given["first_date"],
            given["last_date"],
            given.get("statement"),
        )


class CloseForm(forms.Form):
    """The outcome with which a case is closed."""

    outcome = forms.CharField(
        label="What was the outcome?",
        max_length=4000,
        widget=forms.Textarea({"rows": 4}),
        error_messages={"required": "Say what the outcome was."},
    )


def evidence_file(form: DaysForm) -> HttpResponseBase:
    """Return the evidence bundle that a valid form asks for, as a download."""
    first, last = form.days
    name = f"evidence-{first}-to-{last}.zip"
    file = build_bundle(*form.scope, now=form.now)
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")
