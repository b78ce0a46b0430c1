"""The three registers of cases: who sees each, and how it is listed."""

from collections import Counter
from datetime import date
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.urls import reverse

from midp.access.models import User
from midp.access.permissions import Right
from midp.common.output.charts import Series, bar_chart
from midp.common.output.tables import Link, Table, Tag
from midp.oversight.models import AuthorityRequest, Case, CorrectiveAction, Query
from midp.oversight.report import Report, headings

_STATES = {"open": "info", "overdue": "error", "closed": "success"}


class Register(NamedTuple):
    """`own` is the field by which anyone but BSCCo and the auditor is shown only their own."""

    name: str
    title: str
    about: str
    model: type[Case]
    fields: tuple[str, ...]
    columns: dict[str, str]
    readers: Right
    own: str = ""

    def visible_to(self, user: User) -> QuerySet[Any]:
        mine = {} if user.role in Right.OVERSEE else {self.own: user.organisation_id}
        return self.model.objects.filter(**mine)

    def report(self, user: User, today: date) -> Report:
        rows = [
            {
                "id": case.pk,
                **{key: getattr(case, key) for key in (*self.columns, "description", "outcome")},
                "state": Tag(state := _state(case, today), _STATES[state]),
                "close": Link("Close", reverse(f"close-{self.name}", args=[case.pk]))
                if user.role in Right.KEEP_REGISTERS and not case.closed_at
                else "",
            }
            for case in self.visible_to(user)
        ]
        columns = {"id": "Number"} | self.columns | headings("description", "state", "outcome")
        if any(row["close"] for row in rows):
            columns["close"] = "Action"
        counts = Counter(row["state"].value for row in rows)
        series = [Series(self.title, [counts[state] for state in _STATES])]
        charts = [bar_chart(self.title, [*map(str.title, _STATES)], series, unit="by state")]
        return Report({"cases": Table("Register", columns, rows)}, charts if rows else [])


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
