"""Sending one delivery as a signed Standard Webhooks call."""

import json
from datetime import datetime

import standardwebhooks

from midp.common.dates import utc_text
from midp.notices.delivery import calling
from midp.notices.delivery.failures import Undelivered
from midp.notices.models import Notice, Webhook


def send(webhook: Webhook, notice: Notice, message_id: str, now: datetime) -> None:
    body = json.dumps(
        {
            "type": notice.kind,
            "timestamp": utc_text(notice.created_at),
            "data": notice.as_json(),
        }
    )
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "midp-portal",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": standardwebhooks.Webhook(webhook.secret).sign(message_id, now, body),
    }
    status = calling.post(webhook.url, body.encode(), headers)
    if not 200 <= status < 300:
        hint = " Redirects are not followed." if 300 <= status < 400 else ""
        raise Undelivered(f"The receiver answered {status}.{hint}")
