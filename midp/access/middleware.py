"""Enforce two-step sign-in on every page, admin included."""

from collections.abc import Callable

from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from midp.access import two_step
from midp.access.permissions import caller

# In the session: the authenticator that the user had when they signed in.
DEVICE = "two_step_device"

Handler = Callable[[HttpRequest], HttpResponseBase]


def require_two_step(get_response: Handler) -> Handler:
    """Make the middleware that holds each session to its user's two-step sign-in.

    It signs a session out if the user's authenticator has changed since it signed in. A user who
    must have an authenticator and has none is sent to set one up.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if _has_session(request):
            device = two_step.device_id(caller(request))
            if request.session.get(DEVICE) != device:
                logout(request)  # It was turned on, turned off or reset somewhere else.
            elif (
                device is None
                and two_step.is_required(caller(request))
                and request.path not in (reverse("two-step-on"), reverse("sign-out"))
            ):
                return redirect("two-step-on")
        return get_response(request)

    return middleware


def _has_session(request: HttpRequest) -> bool:
    return (
        settings.SESSION_COOKIE_NAME in request.COOKIES
        and request.path != reverse("healthz")  # It must answer without the database.
        and request.user.is_authenticated
    )
