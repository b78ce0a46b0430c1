"""Whether the portal can take a request, and whether its work is getting done."""

import logging
import os

from django.db import Error, connection
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.exceptions import OperationalError

from midp.access.middleware import Handler
from midp.common.costs import Cost, costs
from midp.submissions.obligations.watch import SWEEP_STALE_AFTER, last_swept_at
from portal.celery import app
from portal.operations import schema
from portal.operations.disk import has_room
from portal.site.views import UPGRADING, unavailable

logger = logging.getLogger(__name__)

_PROBES = ("/healthz", "/readyz", "/metrics")
_IS_WRITABLE_SQL = {"sqlite": "1", "postgresql": "current_setting('transaction_read_only') = 'off'"}


def allow_any_host_for_probes(get_response: Handler) -> Handler:
    """Make the middleware that lets the probes and metrics be asked under any host name.

    A prober uses the machine's own address. That is safe, as none of these makes a link from it.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path in _PROBES:
            request.META["HTTP_HOST"] = "localhost"
        return get_response(request)

    return middleware


def require_matching_schema(get_response: Handler) -> Handler:
    """Make the middleware that answers 503 while the database has another version's schema.

    /healthz and /readyz are let through, because they report a mismatch themselves.
    """
    schema.known_migrations()

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path in ("/healthz", "/readyz") or not (problem := schema.mismatch()):
            return get_response(request)
        logger.error(problem)
        return unavailable(request, UPGRADING)

    return middleware


@costs(Cost.SLIGHT)
@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """Answer 200 if the database responds, has this version's schema and is writable, or 503.

    The broker is left out: reports are still received, and runs still accepted, without it.
    """
    try:
        with connection.cursor() as cursor:
            is_writable_sql = _IS_WRITABLE_SQL[connection.vendor]
            cursor.execute(f"SELECT app, name, {is_writable_sql} FROM django_migrations")
            rows = cursor.fetchall()
    except Error as error:
        logger.error("The database is not answering: %s", error)
        return JsonResponse({"status": "database unavailable"}, status=503)
    if schema.mismatch_with({(app_label, name) for app_label, name, _ in rows}):
        return JsonResponse({"status": "schema mismatch"}, status=503)
    if not all(is_writable for _, _, is_writable in rows) or not _file_is_writable():
        return JsonResponse({"status": "database read-only"}, status=503)
    return JsonResponse({"status": "ok"})


def _file_is_writable() -> bool:
    """Return whether SQLite's file can be written. A database with no file passes."""
    path = str(connection.settings_dict["NAME"])
    return connection.vendor != "sqlite" or "mode=memory" in path or os.access(path, os.W_OK)


@costs(Cost.ORDINARY)
@require_safe
@never_cache
def readyz(request: HttpRequest) -> JsonResponse:
    """Answer 200 if the database, broker, disk and deadline sweep are all working, or 503.

    Alert on this, but keep routing requests by /healthz.
    """
    checks = {
        "database": healthz(request).status_code == 200,
        "broker": _broker_answers(),
        "disk": False,
        "sweep": False,
    }
    age = None
    try:
        checks["disk"] = checks["database"] and has_room()
        if swept_at := last_swept_at():
            age = timezone.now() - swept_at
            checks["sweep"] = age <= SWEEP_STALE_AFTER
    except Error:
        checks["database"] = False
    body = checks | {"sweep_age_seconds": None if age is None else int(age.total_seconds())}
    return JsonResponse(body, status=200 if all(checks.values()) else 503)


def _broker_answers() -> bool:
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except (OperationalError, OSError):
        return False
    return True
