"""Send one delivery as a signed Standard Webhooks call."""

import json
import re
from datetime import datetime, timedelta
from http import HTTPStatus

import standardwebhooks
from django.utils.http import parse_http_date_safe

from midp.common.dates import utc_text
from midp.notices.delivery import http_post
from midp.notices.delivery.errors import Gone, Throttled, Undelivered
from midp.notices.models import Notice, Webhook

USUAL_PAUSE, LONGEST_PAUSE = timedelta(minutes=1), timedelta(days=1)


def send(webhook: Webhook, notice: Notice, message_id: str, now: datetime) -> None:
    """Post a signed notice to a webhook, and raise a kind of Undelivered unless it answers 2xx."""
    body = json.dumps(
        {
            "type": notice.kind,
            "timestamp": utc_text(notice.created_at),
            "data": notice.as_json(),
        }
    )
    signatures = [
        standardwebhooks.Webhook(secret).sign(message_id, now, body)
        for secret in webhook.signing_secrets(now)
    ]
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "midp-portal",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }
    status, retry_after = http_post.call(webhook.url, body.encode(), headers)
    if status == HTTPStatus.GONE:
        raise Gone("The receiver answered 410 Gone, so the webhook has been turned off.")
    if status == HTTPStatus.TOO_MANY_REQUESTS or (status >= 400 and retry_after):
        raise Throttled(
            f"The receiver answered {status}, and asked us to wait.", _pause(retry_after, now)
        )
    if not 200 <= status < 300:
        hint = " Redirects are not followed." if 300 <= status < 400 else ""
        raise Undelivered(f"The receiver answered {status}.{hint}")


def _pause(retry_after: str, now: datetime) -> timedelta:
    """Return the wait that a Retry-After header (seconds or a date) asks for, up to a limit."""
    if re.fullmatch("[0-9]{1,9}", retry_after.strip()):
        asked = timedelta(seconds=int(retry_after))
    elif stamp := parse_http_date_safe(retry_after.strip()):
        asked = timedelta(seconds=stamp - int(now.timestamp()))
    else:
        asked = USUAL_PAUSE
    return min(asked, LONGEST_PAUSE)
