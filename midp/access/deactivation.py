"""An account that is made inactive loses every way in, so that none returns if it is revived."""

from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.utils import timezone

from midp.access import invitations, tokens
from midp.access.models import Invitation, User


def end_access(instance: User, raw: bool, update_fields: Any, **_: Any) -> None:
    """On reviving too, for accounts that were made inactive some other way."""
    if raw or not instance.pk or (update_fields and "is_active" not in update_fields):
        return
    if not User.objects.filter(pk=instance.pk, is_active=not instance.is_active).exists():
        return
    now = timezone.now()
    tokens.revoke(instance.tokens.all(), now)
    invitations.withdraw(Invitation.objects.filter(invited_by=instance), now)
    for session in list(Session.objects.filter(expire_date__gt=now)):
        held = session.get_decoded()
        if str(instance.pk) in (held.get(SESSION_KEY), str(held.get("half_way", {}).get("user"))):
            session.delete()
