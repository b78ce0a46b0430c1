"""Mail that carries a secret link. The outbox holds only a key, from which the link is made."""

import secrets
from base64 import urlsafe_b64encode

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.dispatch import Signal
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode

from midp.access.models import User

LINK = "[the link, which is added as this is sent]"

# The outbox receives this signal. It is sent with `address`, `subject`, `body` and `key`.
mail_wanted = Signal()


def queue_link(address: str, subject: str, template: str, key: str, **context: object) -> None:
    """Put a mail in the outbox, with a placeholder where its link will go."""
    body = render_to_string(template, {"link": LINK, **context})
    mail_wanted.send(None, address=address, subject=subject, body=body, key=key)


def invitation_key() -> str:
    """Return a new outbox key, from which an invitation's link is made."""
    return f"invitation:{secrets.token_hex(16)}"


def reset_key(user: User) -> str:
    """Return a new outbox key, from which a link to reset this user's password is made."""
    return f"reset:{user.pk}:{secrets.token_hex(8)}"


def invitation_secret(key: str) -> str:
    """Derive the secret in an invitation's link from its outbox key.

    That takes Django's secret key, so a copy of the database lets no one in.
    """
    signed = salted_hmac("midp.invitation", key, algorithm="sha256").digest()
    return urlsafe_b64encode(signed).decode().rstrip("=")


def with_link(body: str, key: str, address: str) -> str | None:
    """Return a mail's body with its link filled in, or None if it must no longer be sent.

    A reset is not sent once its user is inactive or has another address. Mail whose key is of any
    other kind has no link, and is returned as it is.
    """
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
