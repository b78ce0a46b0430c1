"""The warning that the mail server's password would be sent without encryption."""

import logging
import os

from django.conf import settings
from django.core import checks

logger = logging.getLogger(__name__)
logger.setLevel(logging.WARNING)  # Whatever MIDP_LOG_LEVEL is.

PROBLEM = "EMAIL_URL has a password and no encryption, so the password would travel in clear."
REMEDY = "Begin it smtp+tls:// or smtp+ssl://."
_ALREADY_WARNED = "MIDP_MAIL_WARNED"


def check(**_: object) -> list[checks.CheckMessage]:
    """Return the warning, if it applies, for `check --deploy`."""
    if not _password_is_sent_in_clear():
        return []
    return [checks.Warning(PROBLEM, hint=REMEDY, id="portal.W001")]


def log_once() -> None:
    """Log the warning, as the servers skip Django's checks.

    The processes that this one starts inherit a mark in the environment, and do not repeat it.
    """
    if _password_is_sent_in_clear() and _ALREADY_WARNED not in os.environ:
        logger.warning("%s %s", PROBLEM, REMEDY)
        os.environ[_ALREADY_WARNED] = "1"


def _password_is_sent_in_clear() -> bool:
    signs_in = bool(settings.EMAIL_HOST_USER and settings.EMAIL_HOST_PASSWORD)
    return signs_in and not (settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL)
