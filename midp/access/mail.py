"""Mail that carries a secret link. It skips the outbox, which would keep the link readable."""

from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string


def send_link(address: str, subject: str, template: str, path: str, **context: Any) -> None:
    """Raises OSError if the mail server does not take it."""
    body = render_to_string(template, {"link": settings.BASE_URL + path, **context})
    headers = {"Auto-Submitted": "auto-generated"}
    EmailMessage(f"[MIDP Portal] {subject}", body, to=[address], headers=headers).send()
