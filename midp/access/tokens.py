"""Issuing, recognising and revoking API tokens."""

import hashlib
import secrets
from datetime import datetime

from django.contrib.auth.hashers import make_password
from django.db.models import QuerySet
from django.http import HttpRequest

from midp.access.models import ApiToken, Provider, Role, User
from midp.common.findings import Refused
from midp.common.ledger import Clock, ledger, locked

# The colon keeps service users' names apart from people's, in which the forms do not allow one.
SERVICE_PREFIX = "api:"


def digest(secret: str) -> str:
    """Return the SHA-256 of a secret, which is stored in its place.

    The secrets are long and random, so a fast hash is as safe as a slow one.
    """
    return hashlib.sha256(secret.encode()).hexdigest()


def issue_token(user: User, name: str, *, clock: Clock, expires_at: datetime | None = None) -> str:
    """Create a token, with no checks, and return its secret, which cannot be had again."""
    secret = f"midp_{secrets.token_urlsafe(32)}"
    with ledger(clock) as now:
        ApiToken.objects.create(
            user=user, name=name, sha256=digest(secret), created_at=now, expires_at=expires_at
        )
    return secret


def create_token(
    user: User,
    name: str,
    expires_at: datetime | None,
    *,
    clock: Clock,
    latest: datetime | None = None,
) -> tuple[ApiToken, str]:
    """Check a user's request for a token, and return the new token and its secret.

    `latest` is the expiry of the token that asks, which the new one must not outlive.
    """
    expires_at = expires_at or latest
    with ledger(clock) as now:
        if expires_at and expires_at <= now:
            raise Refused.because("expiry_past", "Give an expiry in the future.")
        if expires_at and latest and expires_at > latest:
            raise Refused.because(
                "expiry_too_late", "A token cannot outlive the token that creates it."
            )
        # This also stops a double click from leaving a live token that no one has seen.
        if _live_tokens(now).filter(user=user, name=name).exists():
            raise Refused.because(
                "token_name_taken",
                "You have a live token of that name. Choose another name, or revoke it first.",
                column="name",
            )
        secret = issue_token(user, name, clock=lambda: now, expires_at=expires_at)
        return ApiToken.objects.get(sha256=digest(secret)), secret


def revoke(tokens: QuerySet[ApiToken], now: datetime) -> int:
    """Revoke those of the tokens that are not yet revoked, and return how many.

    They are saved one by one, so that each has an entry in the audit trail.
    """
    with locked():
        live = list(tokens.filter(revoked_at=None))
        for token in live:
            token.revoked_at = now
            token.save(update_fields=["revoked_at"])
    return len(live)


def _live_tokens(now: datetime) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(revoked_at=None).exclude(expires_at__lte=now)


def live_token(secret: str, now: datetime) -> ApiToken | None:
    """Return the token with this secret, unless it is revoked or expired or its user inactive."""
    return (
        _live_tokens(now)
        .select_related("user__organisation")
        .filter(sha256=digest(secret), user__is_active=True)
        .first()
    )


def token_holder(request: HttpRequest, now: datetime) -> User | None:
    """Return the user whose live token a request carries, or None.

    This is for middleware, which runs before the API has authenticated anyone. The token is looked
    up on every call, as it may have been revoked while the request waited for earlier uploads.
    """
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    token = live_token(secret.strip(), now) if scheme.lower() == "token" else None
    return token.user if token else None


def is_service_user(user: User) -> bool:
    """Return whether an account is for an organisation's programs, and not for a person."""
    return user.username.startswith(SERVICE_PREFIX)


def people() -> QuerySet[User]:
    """Select every account but the service users."""
    return User.objects.exclude(username__startswith=SERVICE_PREFIX)


def service_user(role: Role, provider_id: str | None = None) -> User:
    """Get or create the account, with no password, that an organisation's programs act as."""
    organisation_id = _organisation_id(role, provider_id)
    user, _ = User.objects.get_or_create(
        username=SERVICE_PREFIX + organisation_id,
        organisation_id=organisation_id,
        defaults={"password": make_password(None)},
    )
    if not user.is_active:
        raise Refused.because(
            "user_inactive", f"{user} is inactive. Make it active in admin first."
        )
    return user


def _organisation_id(role: Role, provider_id: str | None) -> str:
    """Return the id of the central body that has a role, or of the named provider, or refuse."""
    if role is not Role.MIDP:
        if provider_id:
            raise Refused.because("provider_unexpected", "Only the midp role has a provider.")
        return role.value
    provider_id = (provider_id or "").strip().upper()
    if not Provider.objects.filter(id=provider_id).exists():
        known = ", ".join(Provider.objects.values_list("id", flat=True)) or "none yet"
        raise Refused.because(
            "provider_unknown", f"Name a provider with --provider. Known providers: {known}."
        )
    return provider_id
