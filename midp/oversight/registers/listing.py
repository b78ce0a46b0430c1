"""The three registers of cases: who sees each, and how it is listed."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from midp.access.models import User
from midp.access.permissions import Right
from midp.common.output.charts import Series, bar_chart
from midp.common.output.tables import Link, Table, TableRow, Tag
from midp.oversight.models import AuthorityRequest, Case, CorrectiveAction, Query
from midp.oversight.report import Report, headings

_STATE_STYLES = {"open": "info", "overdue": "error", "closed": "success"}


class Register(NamedTuple):
    """The declaration of one register, from which its pages and API routes are built."""

    name: str  # As it appears in URLs and their names.
    title: str
    about: str  # Shown on its page and in the OpenAPI document.
    model: type[Case]
    fields: tuple[str, ...]  # What is asked for when a case is logged.
    columns: dict[str, str]  # The attributes that are listed, each with its heading.
    readers: Right
    own: str = ""  # The field that names the organisation whose case it is.

    def visible_to(self, user: User) -> QuerySet[Case]:
        """Select every case for BSCCo and the auditor, and only their own for anyone else."""
        if user.role in Right.OVERSEE:
            return self.model.objects.all()
        return self.model.objects.filter(**{self.own: user.organisation_id})

    def report(self, user: User, today: date) -> Report:
        """List the cases that the user may see, with a chart of their states."""
        rows = [self._row(case, user, today) for case in self.visible_to(user)]
        columns = {"id": "Number"} | self.columns | headings("description", "state", "outcome")
        if any(row["close"] for row in rows):
            columns["close"] = "Action"
        counts = Counter(row["state"].value for row in rows)
        series = [Series(self.title, [counts[state] for state in _STATE_STYLES])]
        labels = [state.title() for state in _STATE_STYLES]
        chart = bar_chart(self.title, labels, series, unit="by state")
        return Report({"cases": Table("Register", columns, rows)}, [chart] if rows else [])

    def _row(self, case: Case, user: User, today: date) -> TableRow:
        state = _state(case, today)
        can_close = user.role in Right.KEEP_REGISTERS and not case.closed_at
        close = Link("Close", reverse(f"close-{self.name}", args=[case.pk])) if can_close else ""
        return {
            "id": case.pk,
            **{key: getattr(case, key) for key in (*self.columns, "description", "outcome")},
            "state": Tag(state, _STATE_STYLES[state]),
            "close": close,
        }


def _state(case: Case, today: date) -> str:
    if case.closed_at:
        return "closed"
    return "overdue" if getattr(case, "due_date", today) < today else "open"


REGISTERS = (
    Register(
        "corrective-actions",
        "Corrective actions",
        "What the Panel has required after an audit, of whom and by when (H5.6).",
        CorrectiveAction,
        ("reference", "description", "owner", "due_date"),
        {"reference": "Audit finding", "owner_id": "Owner", "due_date": "Due"},
        Right.USE,
        "owner",
    ),
    Register(
        "authority-requests",
        "Requests from the Authority",
        "One-off and standing requests for information, of which Parties are notified (C3.6).",
        AuthorityRequest,
        ("reference", "received_date", "description", "standing", "party"),
        headings("reference", "standing", received_date="Received", party="Only Party notified"),
        Right.OVERSEE,
    ),
    Register(
        "queries",
        "Queries",
        "Queries on a period or a run. One on a provider's underlying data is not a Trading "
        "Dispute (W1.3.2(c)(iv)).",
        Query,
        (
            "kind",
            "raised_by",
            "description",
            "provider",
            "settlement_date",
            "settlement_period",
            "run",
        ),
        headings(
            "raised_by",
            provider_id="Provider",
            settlement_date="Settlement Day",
            settlement_period="Period",
            run_id="Run",
            may_be_trading_dispute="May be a Trading Dispute",
        ),
        Right.READ_OVERSIGHT,
        "provider",
    ),
)
