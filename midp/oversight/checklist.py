"""The checklist of what a new portal needs before it can publish a price."""

from datetime import datetime
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse

from midp.access.models import Invitation, Provider, Role
from midp.access.tokens import people
from midp.runs.models import RuleChoice, RunSchedule
from midp.statements.governing import COMMENCEMENT_DATE, Terms
from settlement import calendar


class SetUpStep(NamedTuple):
    """One line of the checklist. `message` says what to do, and `link` is where to do it."""

    subject: str
    done: bool
    message: str
    link: str


def _organisations_joined_or_invited(now: datetime) -> set[str]:
    """Return the organisations that have an active person or an invitation still in date."""
    joined = people().filter(is_active=True).values_list("organisation", flat=True).distinct()
    invitations = Invitation.objects.filter(withdrawn_at=None, expires_at__gt=now)
    return {*joined, *invitations.values_list("organisation", flat=True)}


def checklist(terms: Terms, now: datetime) -> list[SetUpStep]:
    """Return the steps of setting up a portal, in order, each marked as done or not."""
    today = calendar.settlement_day(now)
    nominated = terms.nominated_on(today)
    staff = people().filter(is_active=True, organisation=Role.BSCCO.value)
    represented = _organisations_joined_or_invited(now)
    uninvited = [name for name in (*nominated, Role.SAA.value) if name not in represented]
    return [
        SetUpStep(
            "Providers",
            Provider.objects.exists(),
            "Add each power exchange under its MIDP id.",
            reverse("admin:access_provider_add"),
        ),
        SetUpStep(
            "A second member of staff",
            staff.count() > 1,
            "Whoever drafts a statement cannot record its approval, so invite a colleague.",
            reverse("invite"),
        ),
        SetUpStep(
            "The statement",
            terms.statement_on(today) is not None,
            "Draft the Market Index Definition Statement and take it to approval. The first "
            f"version must start on the commencement date, {COMMENCEMENT_DATE}.",
            reverse("admin:statements_statement_changelist"),
        ),
        SetUpStep(
            "Contracts",
            bool(nominated) and all(terms.has_contract(name, today) for name in nominated),
            "A nominated provider cannot submit without one.",
            reverse("admin:statements_contract_add"),
        ),
        SetUpStep(
            "Rule set",
            RuleChoice.objects.exists(),
            "Choose the rules that price each day. Until you do, they are P78 as written.",
            reverse("admin:runs_rulechoice_add"),
        ),
        SetUpStep(
            "Run schedule",
            RunSchedule.objects.exists(),
            "Have runs start as they fall due. If the SAA is to start them, save one disabled.",
            reverse("admin:runs_runschedule_add"),
        ),
        SetUpStep(
            "Invitations",
            bool(nominated) and not uninvited,
            "Invite someone from each nominated provider and from the SAA.",
            reverse("invite"),
        ),
        SetUpStep(
            "Mail",
            "filebased" not in settings.EMAIL_BACKEND,
            "Have the operator set EMAIL_URL. Until then, mail is only written to the data "
            "folder's mail directory, invitations included.",
            reverse("admin:notices_delivery_changelist"),
        ),
    ]
