"""Decorators that restrict a page to certain roles."""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase

from midp.access.models import Role
from midp.access.permissions import Right, caller

View = Callable[..., HttpResponseBase]


def for_roles(*roles: Role) -> Callable[[View], View]:
    """Restrict a page to these roles. Anyone who is not signed in is sent to sign in."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: object, **kwargs: object) -> HttpResponseBase:
            if caller(request).role not in roles:
                raise PermissionDenied
            return view(request, *args, **kwargs)

        guarded.roles = roles  # type: ignore[attr-defined]  # For the menus.
        return login_required(guarded)

    return decorate


def needs(*any_of: Right) -> Callable[[View], View]:
    """Restrict a page to the roles that have any of these rights."""
    return for_roles(*(role for right in any_of for role in right))
