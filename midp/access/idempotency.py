"""`Idempotency-Key`: a POST that is sent again gets its first answer, and does nothing twice."""

import hashlib
import time
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.utils import timezone

from midp.access.middleware import Handler
from midp.access.models import KeptAnswer
from midp.access.tokens import token_holder
from midp.common.arrival import arrived_at
from midp.common.findings import Finding
from midp.common.ledger import locked

HEADER = "Idempotency-Key"
LONGEST_KEY = 255
KEPT_FOR = timedelta(hours=24)
LEASE = timedelta(minutes=5)  # After this, whoever was answering is taken to have died.
PATIENCE = 20  # Seconds for which a second request waits for the first's answer.
_SLOW = ("/api/v1/price/", "/api/v1/price/compare/")


def answer_once(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        key = request.headers.get(HEADER)
        if key is None or request.method != "POST" or not request.path.startswith("/api/"):
            return get_response(request)
        if (user := token_holder(request, timezone.now())) is None:
            return get_response(request)  # The route turns them away, or stores nothing.
        if not (0 < len(key) <= LONGEST_KEY and key.isprintable()):
            return _refusal(400, "bad_request", f"Give {HEADER} 1 to {LONGEST_KEY} characters.")
        arrived_at(request)  # Before the wait for a key or for the ledger.
        answer = KeptAnswer(user=user, key=key, fingerprint=_fingerprint(request))
        if request.content_type != "multipart/form-data" and request.path not in _SLOW:
            # The effect and its answer commit together, so not even a crash can part them.
            with locked():
                response = _claim(answer) or _keep(answer, get_response(request))
                if response.status_code >= 500:
                    transaction.set_rollback(True)
                return response
        # Reading a file must not hold the ledger. Should we die, sending it again is only a repeat.
        give_up = time.monotonic() + PATIENCE
        while (earlier := _claim(answer)) and earlier.has_header("Retry-After"):
            if time.monotonic() > give_up:
                break
            time.sleep(0.2)
        return earlier or _keep(answer, get_response(request))

    return middleware


def _fingerprint(request: HttpRequest) -> str:
    """Of a form's parts, since a client draws a new boundary between them each time."""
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


def _claim(answer: KeptAnswer) -> HttpResponseBase | None:
    """What to say instead, or None if the key is now this request's."""
    answer.claimed_at = now = timezone.now()
    own = KeptAnswer.objects.filter(user=answer.user, key=answer.key)
    earlier = own.first()
    if earlier is None or earlier.claimed_at < now - (KEPT_FOR if earlier.status else LEASE):
        try:
            with transaction.atomic():
                KeptAnswer.objects.filter(claimed_at__lt=now - KEPT_FOR).delete()
                own.filter(status=None, claimed_at__lt=now - LEASE).delete()
                answer.save()
            return None
        except IntegrityError:
            earlier = own.first()
    if earlier and earlier.fingerprint != answer.fingerprint:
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


def _keep(answer: KeptAnswer, response: HttpResponseBase) -> HttpResponseBase:
    """A refusal stored nothing, so it leaves the key free for another try."""
    if response.status_code >= 500 and transaction.get_connection().in_atomic_block:
        return response
    own = KeptAnswer.objects.filter(pk=answer.pk)
    is_json = response.get("Content-Type", "").startswith("application/json")
    if isinstance(response, HttpResponse) and is_json and response.status_code < 300:
        secret = "no-store" in response.get("Cache-Control", "")
        own.update(status=response.status_code, body=b"" if secret else response.content)
    else:
        own.delete()
    return response


def _refusal(
    status: int, code: str, message: str, headers: dict[str, str] | None = None
) -> JsonResponse:
    findings = [Finding.error(code, message).as_json()]
    return JsonResponse({"findings": findings}, status=status, headers=headers)
