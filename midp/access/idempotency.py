"""`Idempotency-Key`: a POST that is sent again gets its first answer, and does nothing twice."""

import hashlib
import time
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.utils import timezone

from midp.access import tickets
from midp.access.middleware import Handler
from midp.access.models import KeptAnswer, User
from midp.access.permissions import declared_roles
from midp.access.tokens import token_holder
from midp.common.arrival import arrived_at
from midp.common.costs import LARGE_BODY, Cost, content_length, request_cost
from midp.common.findings import Finding
from midp.common.ledger import locked
from midp.common.routing import view_at

HEADER = "Idempotency-Key"
LONGEST_KEY = 255
KEPT_FOR = timedelta(hours=24)
LONGEST_WAIT_SECONDS = 20  # How long a second request waits for the first one's answer.


def answer_once(get_response: Handler) -> Handler:
    """Make the middleware that replays the first answer to an API POST with the same key."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        key = request.headers.get(HEADER)
        if key is None or request.method != "POST" or not request.path.startswith("/api/"):
            return get_response(request)
        user = token_holder(request, timezone.now())
        if user is None or not _may_post(user, request):
            return get_response(request)  # The route turns them away, or stores nothing.
        if not (0 < len(key) <= LONGEST_KEY and key.isprintable()):
            return _refusal(400, "bad_request", f"Give {HEADER} 1 to {LONGEST_KEY} characters.")
        arrived_at(request)  # Fix the time of arrival before waiting for a key or the ledger.
        answer = KeptAnswer(
            user=user,
            organisation_id=user.organisation_id,
            key=key,
            fingerprint=_fingerprint(request),
            claimed_at=timezone.now(),
        )
        respond = _answer_under_ledger if _is_quick(request) else _answer_under_ticket
        return respond(answer, lambda: get_response(request))

    return middleware


def _may_post(user: User, request: HttpRequest) -> bool:
    """Return whether the user's present role may post to this route.

    Someone who has lost the role must learn nothing from a replay. A route that names no writers is
    public or takes no POST, so it has nothing to hide.
    """
    writers = declared_roles(view_at(request.path_info), "POST")
    return writers is None or user.role in writers


def _is_quick(request: HttpRequest) -> bool:
    """Return whether a request is quick enough to be answered while it holds the ledger."""
    if request.content_type == "multipart/form-data":  # Reading a file takes too long.
        return False
    cost = request_cost(request.META)
    if cost is Cost.RECEIVING:  # It has this cost however large its body is.
        return content_length(request.META) <= LARGE_BODY
    return cost is Cost.ORDINARY


def _answer_under_ledger(
    answer: KeptAnswer, act: Callable[[], HttpResponseBase]
) -> HttpResponseBase:
    """Claim the key, act and store the answer, all in one transaction under the ledger.

    The effect and its answer commit together, so not even a crash can part them.
    """
    with locked():
        response = _claim_key(answer) or _store_answer(answer, act())
        if response.status_code >= 500:
            transaction.set_rollback(True)
        return response


def _answer_under_ticket(
    answer: KeptAnswer, act: Callable[[], HttpResponseBase]
) -> HttpResponseBase:
    """Claim the key, act and store the answer, holding a ticket instead of the ledger.

    If another request has the key, wait a while for its answer. A claim lasts only as long as its
    ticket, so if this process dies, a retry at worst repeats the request.
    """
    give_up = time.monotonic() + LONGEST_WAIT_SECONDS
    with tickets.ticket(_ticket_queue(answer), answer.claimed_at):
        instead = _claim_key(answer)
        while instead and instead.has_header("Retry-After") and time.monotonic() <= give_up:
            time.sleep(0.2)
            instead = _claim_key(answer)
        return instead or _store_answer(answer, act())


def _ticket_queue(answer: KeptAnswer) -> str:
    """Return the name of the ticket queue for a user's key."""
    return f"key {answer.key} of user {answer.user_id}"


def _has_lapsed(earlier: KeptAnswer, now: datetime) -> bool:
    """Return whether an answer is too old to replay, or the request that claimed it has died."""
    if earlier.status:
        return earlier.claimed_at < now - KEPT_FOR
    return earlier.claimed_at not in tickets.arrivals(_ticket_queue(earlier))


def _fingerprint(request: HttpRequest) -> str:
    """Return a hash of a request's address and body, by which a repeat is recognised.

    A multipart form is hashed by its parts, since a client picks a new boundary each time.
    """
    parts: list[object] = [request.get_full_path()]
    if request.content_type == "multipart/form-data":
        parts.append(sorted(request.POST.lists()))
        for name in sorted(request.FILES):
            for file in request.FILES.getlist(name):
                digest = hashlib.sha256()
                for chunk in file.chunks():
                    digest.update(chunk)
                file.seek(0)
                parts.append((name, file.name, digest.digest()))
    else:
        parts.append(hashlib.sha256(request.body).digest())
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _claim_key(answer: KeptAnswer) -> HttpResponseBase | None:
    """Claim the key for this request and return None, or return the response to give instead."""
    now = timezone.now()
    own = KeptAnswer.objects.filter(user=answer.user, key=answer.key)
    earlier = own.first()
    if earlier is None or _has_lapsed(earlier, now):
        try:
            with transaction.atomic():
                KeptAnswer.objects.filter(claimed_at__lt=now - KEPT_FOR).delete()
                if earlier:
                    own.filter(pk=earlier.pk, status=None).delete()
                answer.save()
            return None
        except IntegrityError:
            earlier = own.first()
    return _replay_or_refuse(earlier, answer)


def _replay_or_refuse(earlier: KeptAnswer | None, answer: KeptAnswer) -> HttpResponseBase:
    """Return the response for a request whose key another request has claimed.

    `earlier` is None if that request won the race for the key and has already given it up.
    """
    if earlier and not _is_same_request(earlier, answer):
        message = f"This {HEADER} was used for another request. Give each request its own."
        return _refusal(422, "idempotency_key_reused", message)
    if earlier is None or earlier.status is None:
        message = "The first request with this key is still being answered. Send it again shortly."
        return _refusal(409, "request_in_progress", message, {"Retry-After": "5"})
    if not earlier.body:
        message = "This was done, but its answer held a secret and was not kept."
        return _refusal(409, "answer_not_kept", message)
    headers = {"Idempotent-Replayed": "true"}
    return HttpResponse(bytes(earlier.body), "application/json", earlier.status, headers=headers)


def _is_same_request(earlier: KeptAnswer, answer: KeptAnswer) -> bool:
    """Return whether two requests match, and were sent from the same organisation."""
    has_moved = earlier.organisation_id not in (None, answer.organisation_id)
    return earlier.fingerprint == answer.fingerprint and not has_moved


def _store_answer(answer: KeptAnswer, response: HttpResponseBase) -> HttpResponseBase:
    """Store a successful JSON response for replay, and return the response.

    Any other response frees the key for another try. A body that holds a secret is not stored.
    After a server error inside a transaction, the rollback frees the key.
    """
    if response.status_code >= 500 and transaction.get_connection().in_atomic_block:
        return response
    own = KeptAnswer.objects.filter(pk=answer.pk)
    is_json = response.get("Content-Type", "").startswith("application/json")
    if isinstance(response, HttpResponse) and is_json and response.status_code < 300:
        has_secret = "no-store" in response.get("Cache-Control", "")
        own.update(status=response.status_code, body=b"" if has_secret else response.content)
    else:
        own.delete()
    return response


def _refusal(
    status: int, code: str, message: str, headers: dict[str, str] | None = None
) -> JsonResponse:
    findings = [Finding.error(code, message).as_json()]
    return JsonResponse({"findings": findings}, status=status, headers=headers)
