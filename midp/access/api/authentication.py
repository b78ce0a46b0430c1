"""Token authentication and roles for the API."""

from typing import Any

from django.utils import timezone
from rest_framework import authentication, exceptions, permissions
from rest_framework.request import Request

from midp.access.models import ApiToken, User
from midp.access.permissions import caller, declared_roles
from midp.access.rate_limits import client_address, count_request
from midp.access.tokens import live_token


def _count_anonymous_request(request: Request) -> None:
    """Count a refused request against its address's rate limit, and raise if that is exceeded.

    DRF's throttle sees only the requests that were let in.
    """
    if seconds := count_request("anonymous", client_address(request)):
        raise exceptions.Throttled(seconds)


class TokenAuthentication(authentication.TokenAuthentication):
    """Authenticates by `Authorization: Token ...`, and counts failures against the rate limit."""

    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        try:
            return super().authenticate(request)
        except exceptions.AuthenticationFailed:
            _count_anonymous_request(request)
            raise

    def authenticate_credentials(self, key: str) -> tuple[User, ApiToken]:
        token = live_token(key, timezone.now())
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown, expired or revoked.")
        return token.user, token


class HasRole(permissions.BasePermission):
    """Lets a view's `readers` read and its `writers` write. If it names none, no one may."""

    message = "Your role may not do this."

    def has_permission(self, request: Request, view: object) -> bool:
        if not request.user.is_authenticated:
            _count_anonymous_request(request)
            return False
        if not hasattr(view, str(request.method).lower()):
            return True  # So that the answer is 405.
        roles = declared_roles(view, str(request.method))
        return roles is not None and caller(request).role in roles


class Public:
    """For a view that anyone may read."""

    authentication_classes: Any = ()
    permission_classes: Any = (permissions.AllowAny,)
