"""Make requests with large bodies take turns, so that their use of memory never adds up."""

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from midp.access.middleware import Handler
from midp.access.tokens import token_holder
from midp.common.costs import Cost, content_length, request_cost
from midp.reading import large_files, limits


def large_bodies_take_turns(get_response: Handler) -> Handler:
    """Make the middleware that holds a large body on disk until no other is being handled.

    List it after the wait for a provider's earlier uploads, and before any body is parsed.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if content_length(request.META) <= limits.ORDINARY_UPLOAD:
            return get_response(request)
        # An anonymous sender may wait in an unpacking thread, but not in one kept for other work.
        if request_cost(request.META) is Cost.UNPACKING or _is_authenticated(request):
            large_files.take_turn()
        elif not request.path.startswith("/api/"):  # The API refuses without reading the body.
            return redirect_to_login(request.get_full_path())
        return get_response(request)

    return middleware


def _is_authenticated(request: HttpRequest) -> bool:
    return bool(request.user.is_authenticated or token_holder(request, timezone.now()))
