"""Inviting a person into an organisation, and so into its role."""

from datetime import datetime, timedelta

from django.contrib.admin.models import ADDITION, LogEntry
from django.db.models import QuerySet

from midp.access import mail
from midp.access.models import Invitation, Organisation, Role, User
from midp.access.tokens import digest
from midp.common.findings import Refused
from midp.common.ledger import Clock, ledger

LIFETIME = timedelta(days=7)


def invite(email: str, organisation: Organisation, *, by: User, clock: Clock) -> None:
    """Mail an invitation, and withdraw any earlier one to that person for that organisation."""
    if organisation.users.filter(email__iexact=email, is_active=True).exists():
        raise Refused.because(
            "already_a_user", f"{email} already has an account at {organisation}.", column="email"
        )
    key = mail.invitation_key()
    with ledger(clock) as now:
        withdraw(Invitation.objects.filter(email__iexact=email, organisation=organisation), now)
        Invitation.objects.create(
            email=email,
            organisation=organisation,
            invited_by=by,
            sha256=digest(mail.invitation_secret(key)),
            created_at=now,
            expires_at=now + LIFETIME,
        )
        subject, template = "You are invited to set up an account", "access/invitation.txt"
        mail.queue_link(
            email, subject, template, key, organisation=organisation, days=LIFETIME.days
        )


def withdraw(invitations: QuerySet[Invitation], now: datetime) -> int:
    """Withdraw those invitations that are not yet accepted or withdrawn, and return how many."""
    return invitations.filter(accepted_as=None, withdrawn_at=None).update(withdrawn_at=now)


def find_open_invitation(secret: str, now: datetime) -> Invitation | None:
    """Return the invitation that a link's secret belongs to, if it can still be accepted.

    Its sender must still be active at BSCCo, so that someone who has left cannot come back through
    an invitation that they sent.
    """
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
        invitation = find_open_invitation(secret, now)
        if invitation is None:
            raise Refused.because("invitation_closed", "This invitation no longer works.")
        if User.objects.filter(username__iexact=user.username).exists():
            raise Refused.because("username_taken", "That username is taken.", column="username")
        user.email, user.organisation = invitation.email, invitation.organisation
        user.save()
        invitation.accepted_as = user
        invitation.save()


def sponsors(user: User) -> list[User]:
    """Return who invited this user or added them in admin, who did so for that one, and so on."""
    found: list[User] = []
    sponsor = _sponsor(user)
    while sponsor and sponsor not in (user, *found):
        found.append(sponsor)
        sponsor = _sponsor(sponsor)
    return found


def _sponsor(user: User) -> User | None:
    """Return who invited this user or added them in admin, if anyone did."""
    if invitation := Invitation.objects.filter(accepted_as=user).first():
        return invitation.invited_by
    added = LogEntry.objects.filter(
        action_flag=ADDITION, content_type__model="user", object_id=str(user.pk)
    ).first()
    return User.objects.get(pk=added.user_id) if added else None
