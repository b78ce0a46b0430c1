"""Mail that carries a secret link. The outbox holds only a key, from which the link is made."""

import secrets
from base64 import urlsafe_b64encode
from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.dispatch import Signal
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode

from midp.access.models import User

LINK = "[the link, which is added as this is sent]"

# The outbox answers this. It is sent with `address`, `subject`, `body` and `key`.
mail_wanted = Signal()


def queue_link(address: str, subject: str, template: str, key: str, **context: Any) -> None:
    body = render_to_string(template, {"link": LINK, **context})
    mail_wanted.send(None, address=address, subject=subject, body=body, key=key)


def invitation_key() -> str:
    return f"invitation:{secrets.token_hex(16)}"


def reset_key(user: User) -> str:
    return f"reset:{user.pk}:{secrets.token_hex(8)}"


def invitation_secret(key: str) -> str:
    """It takes the secret key to make, so a copy of the database lets no one in."""
    signed = salted_hmac("midp.invitation", key, algorithm="sha256").digest()
    return urlsafe_b64encode(signed).decode().rstrip("=")


def with_link(body: str, key: str, address: str) -> str | None:
    """The body as it is sent, or None if its reader may no longer have the link."""
    kind, _, rest = key.partition(":")
    if kind == "invitation":
        path = reverse("invitation", args=[invitation_secret(key)])
    elif kind == "reset":
        user = User.objects.filter(pk=rest.partition(":")[0], email=address, is_active=True).first()
        if user is None:
            return None
        uid = urlsafe_base64_encode(str(user.pk).encode())
        path = reverse("new-password", args=[uid, default_token_generator.make_token(user)])
    else:
        return body
    return body.replace(LINK, settings.BASE_URL + path)
