"""End all of an account's access when it is made inactive, so that reactivating restores none."""

from collections.abc import Collection

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.utils import timezone

from midp.access import invitations, tokens
from midp.access.models import Invitation, User


def end_access(
    instance: User, raw: bool, update_fields: Collection[str] | None, **_: object
) -> None:
    """End a user's tokens, invitations and sessions if this save changes `is_active`.

    It receives `pre_save`. It acts on reactivation too, because an account may have been made
    inactive without the signal, as `QuerySet.update` does.
    """
    if raw or not instance.pk or (update_fields and "is_active" not in update_fields):
        return
    is_changing = User.objects.filter(pk=instance.pk, is_active=not instance.is_active).exists()
    if not is_changing:
        return
    now = timezone.now()
    tokens.revoke(instance.tokens.all(), now)
    invitations.withdraw(Invitation.objects.filter(invited_by=instance), now)
    for session in list(Session.objects.filter(expire_date__gt=now)):
        if _belongs_to(session, instance):
            session.delete()


def _belongs_to(session: Session, user: User) -> bool:
    """Return whether the user is signed in to a session, or has only its code left to give."""
    data = session.get_decoded()
    awaiting_code = data.get("half_way", {}).get("user")
    return str(user.pk) in (data.get(SESSION_KEY), str(awaiting_code))
