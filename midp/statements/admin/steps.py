"""The admin page for each step that takes a version from draft to approval."""

from datetime import date
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern

from midp.access.permissions import caller
from midp.statements.admin import forms
from midp.statements.admin.base import StandingDataAdmin, today
from midp.statements.governing import COMMENCEMENT_DATE, Terms
from midp.statements.lifecycle import consultation, determination
from midp.statements.lifecycle.approval import record_approval
from midp.statements.lifecycle.drafting import start_draft
from midp.statements.lifecycle.workflow import describe_who_invited
from midp.statements.models import Statement


def first_effective_date() -> date | None:
    """Return the date on which the first version must start, or None once it has (T1.5.1)."""
    return None if Terms.load().statement_on(COMMENCEMENT_DATE) else COMMENCEMENT_DATE


def _first_version_hint() -> str:
    day = first_effective_date()
    return f" The first version must start on the commencement date, {day}." if day else ""


class StatementSteps(StandingDataAdmin):
    """The part of the statement's admin that shows each step's form and calls its use case."""

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("consult", self.consult_view, "consult"),
            self.route("represent", self.represent_view, "represent"),
            self.route("withdraw/<int:representation_id>", self.withdraw_view, "withdraw"),
            self.route("determine", self.determine_view, "determine"),
            self.route("send-back", self.send_back_view, "send_back"),
            self.route("approve", self.approve_view, "approve"),
            *super().get_urls(),
        ]

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        current = Terms.load().statement_on(today())
        start = f"as a copy of version {current.version}, now in force" if current else "blank"
        return self.step(
            request,
            None,
            forms.DraftForm,
            start_draft,
            title="Start draft",
            guidance=f"The draft starts {start}. "
            "As its drafter, you will not be able to record its approval." + _first_version_hint(),
            done="Started the draft.",
        )

    def consult_view(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        return self.step(
            request,
            statement,
            forms.ConsultationForm,
            partial(consultation.open_consultation, statement),
            title="Open consultation",
            guidance="This sends the version, as last saved, to the Parties, the SAA, the BMRA "
            "and the providers. After that it can still be edited, but not deleted.",
            done="Opened the consultation.",
        )

    def represent_view(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        return self.step(
            request,
            statement,
            forms.RepresentationForm,
            partial(consultation.record_representation, statement),
            title="Record representation",
            guidance="Give its text, a document or both. It can be withdrawn, but not changed.",
            done="Recorded the representation.",
            initial={"received_date": today()},
        )

    def withdraw_view(
        self, request: HttpRequest, statement: Statement, representation_id: int
    ) -> HttpResponse:
        representation = get_object_or_404(statement.representations, pk=representation_id)
        return self.step(
            request,
            statement,
            forms.WithdrawalForm,
            partial(consultation.withdraw_representation, representation),
            title="Record withdrawal",
            guidance=f"The representation of {representation} will stay on record, "
            "but will be left out of the copies for the Authority.",
            done="Recorded the withdrawal.",
            initial={"withdrawal_date": today()},
        )

    def determine_view(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        return self.step(
            request,
            statement,
            forms.DeterminationForm,
            partial(determination.record_determination, statement),
            title="Record determination",
            guidance="The Panel's determination fixes the content and the effective date. "
            "To change either afterwards, you must send the version back." + _first_version_hint(),
            done="Recorded the Panel's determination.",
            initial={"determination_date": today(), "effective_date": first_effective_date()},
        )

    def send_back_view(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        return self.step(
            request,
            statement,
            forms.SendBackForm,
            partial(determination.send_back, statement),
            title="Send back",
            guidance="The version returns to consultation, where it can be edited. "
            "It will need a new determination.",
            done="Sent the version back.",
        )

    def approve_view(self, request: HttpRequest, statement: Statement) -> HttpResponse:
        coming = Terms.load().statements_from(max(today(), statement.effective_date or today()))
        return self.step(
            request,
            statement,
            forms.ApprovalForm,
            partial(record_approval, statement),
            title="Record approval",
            guidance="This cannot be undone. The version will govern every Settlement Day from "
            "its effective date, and a copy goes to the Parties, the SAA, the BMRA and providers.",
            done="Recorded the approval.",
            initial={"effective_date": statement.effective_date},
            template="statement/approve",
            origin=describe_who_invited(statement, caller(request)),
            replaced=[(day, version) for day, version in coming if version != statement],
        )
