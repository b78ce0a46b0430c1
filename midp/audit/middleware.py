"""Tell the audit trail who is acting in a request, and record what they download."""

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from midp.access.middleware import Handler
from midp.audit import trail
from midp.audit.models import Event


def audit_requests(get_response: Handler) -> Handler:
    """Make the request's user the default actor of audit entries, and record their downloads."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        reset = trail.current_request.set(request)
        try:
            response = get_response(request)
            # What strangers download is public, and recording it would let them fill the trail.
            is_download = response.get("Content-Disposition", "").startswith("attachment")
            if is_download and request.user.is_authenticated:
                trail.record(
                    Event.EXPORT,
                    f"Downloaded {request.get_full_path()[:500]}",
                    now=timezone.now(),
                    provider=request.user.provider_id,
                )
            return response
        finally:
            trail.current_request.reset(reset)

    return middleware
