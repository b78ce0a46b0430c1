"""Issuing API tokens and recognising them."""

import hashlib
import secrets
from datetime import datetime

from django.contrib.auth.hashers import make_password

from midp.access.models import ApiToken, Provider, Role, User
from midp.common.ledger import Clock, ledger
from midp.findings import Refused


def _digest(secret: str) -> str:
    # A token is 256 random bits, so a fast hash is as safe as a slow one.
    return hashlib.sha256(secret.encode()).hexdigest()


def issue_token(user: User, name: str, *, clock: Clock, expires_at: datetime | None = None) -> str:
    """Return the new token's secret, which cannot be had again."""
    secret = f"midp_{secrets.token_urlsafe(32)}"
    with ledger(clock) as now:
        ApiToken.objects.create(
            user=user, name=name, sha256=_digest(secret), created_at=now, expires_at=expires_at
        )
    return secret


def live_token(secret: str, now: datetime) -> ApiToken | None:
    return (
        ApiToken.objects.select_related("user__organisation")
        .filter(sha256=_digest(secret), revoked_at=None, user__is_active=True)
        .exclude(expires_at__lte=now)
        .first()
    )


def service_user(role: Role, provider_id: str | None = None) -> User:
    """The account, with no password, that an organisation's programs act as."""
    if role is not Role.MIDP and provider_id:
        raise Refused.because("provider_unexpected", "Only the midp role has a provider.")
    organisation_id = (provider_id or "").strip().upper() if role is Role.MIDP else role.value
    if role is Role.MIDP and not Provider.objects.filter(id=organisation_id).exists():
        known = ", ".join(Provider.objects.values_list("id", flat=True)) or "none yet"
        raise Refused.because(
            "provider_unknown", f"Name a provider with --provider. Known providers: {known}."
        )
    # The colon keeps these names apart from people's, in which the forms do not allow one.
    return User.objects.get_or_create(
        username=f"api:{organisation_id}",
        organisation_id=organisation_id,
        defaults={"password": make_password(None)},
    )[0]
