"""Storing an uploaded file as a `Document`."""

from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from midp.access.models import User
from midp.statements.models import Document


class Attachment(NamedTuple):
    """An uploaded file that is not yet stored."""

    name: str
    content: bytes


def store_attachment(attachment: Attachment | None, by: User, now: datetime) -> Document | None:
    """Store an attachment with its hash. Return None if there is no attachment."""
    if attachment is None:
        return None
    return Document.objects.create(
        name=attachment.name,
        content=attachment.content,
        sha256=sha256(attachment.content).hexdigest(),
        stored_at=now,
        stored_by=by,
    )
