"""Inviting a person into an organisation, and so into its role."""

import logging
import secrets
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.urls import reverse

from midp.access.mail import send_link
from midp.access.models import Invitation, Organisation, Role, User
from midp.access.tokens import digest
from midp.common.findings import Refused
from midp.common.ledger import Clock, ledger

logger = logging.getLogger(__name__)

LIFE = timedelta(days=7)


def invite(email: str, organisation: Organisation, *, by: User, clock: Clock) -> None:
    """Mail a link, which replaces any sent to the same person for the same organisation."""
    if organisation.users.filter(email__iexact=email, is_active=True).exists():
        raise Refused.because(
            "already_a_user", f"{email} already has an account at {organisation}.", column="email"
        )
    secret = secrets.token_urlsafe(32)
    # Sent first and outside the ledger, so that a slow mail server holds up no report.
    try:
        send_link(
            email,
            "You are invited to set up an account",
            "access/invitation.txt",
            reverse("invitation", args=[secret]),
            organisation=organisation,
            days=LIFE.days,
        )
    except OSError as error:
        logger.warning("An invitation could not be sent: %s", error)
        raise Refused.because(
            "mail_failed", "The mail server did not take the invitation. Try again later."
        ) from error
    with ledger(clock) as now:
        withdraw(Invitation.objects.filter(email__iexact=email, organisation=organisation), now)
        Invitation.objects.create(
            email=email,
            organisation=organisation,
            invited_by=by,
            sha256=digest(secret),
            created_at=now,
            expires_at=now + LIFE,
        )


def withdraw(invitations: QuerySet[Invitation], now: datetime) -> int:
    return invitations.filter(accepted_as=None, withdrawn_at=None).update(withdrawn_at=now)


def open_invitation(secret: str, now: datetime) -> Invitation | None:
    """Someone who has left BSCCo cannot come back through an invitation that they sent."""
    return Invitation.objects.filter(
        sha256=digest(secret),
        accepted_as=None,
        withdrawn_at=None,
        expires_at__gt=now,
        invited_by__is_active=True,
        invited_by__organisation=Role.BSCCO,
    ).first()


def accept(secret: str, user: User, *, clock: Clock) -> None:
    """Save the new user, in the invitation's organisation and with its address."""
    with ledger(clock) as now:
        invitation = open_invitation(secret, now)
        if invitation is None:
            raise Refused.because("invitation_closed", "This invitation no longer works.")
        if User.objects.filter(username__iexact=user.username).exists():
            raise Refused.because("username_taken", "That username is taken.", column="username")
        user.email, user.organisation = invitation.email, invitation.organisation
        user.save()
        invitation.accepted_as = user
        invitation.save()
