"""Adding to the audit trail, in the transaction of the thing recorded."""

import hashlib
import json
from collections.abc import Callable
from contextvars import ContextVar
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Model

from midp.audit.models import Entry, Event
from midp.common.ledger import locked
from settlement.decimals import plain

# The request being served, if there is one. Its user is the actor when no other is named.
serving: ContextVar[Any] = ContextVar("serving", default=None)

CONTENTS: dict[type[Model], Callable[[Any], Any]] = {}


def audited(model: type[Model], fields: str, more: Callable[[Any], Any] = lambda _: None) -> None:
    """Say what an entry vouches for. Stored hashes depend on it, so never alter a declaration."""

    def content(record: Model) -> Any:
        return [[getattr(record, name) for name in fields.split()], more(record)]

    CONTENTS[model] = content


def record(
    event: Event,
    description: str,
    *,
    now: datetime,
    by: object = None,
    provider: str | None = None,
    about: Model | None = None,
) -> None:
    user = getattr(serving.get(), "user", None)
    entry = Entry(
        recorded_at=now,
        event=event,
        actor=str(by or (user if user and user.is_authenticated else "")),
        provider=provider or "",
        description=description.replace("\x00", ""),
    )
    with locked():
        if about is not None:
            # As the database holds it, which is how it will be read when it is verified.
            stored = type(about)._base_manager.get(pk=about.pk)
            entry.model, entry.record = about._meta.label_lower, str(about.pk)
            entry.content_sha256 = content_hash(stored)
        number, previous = head()
        entry.number = number + 1
        entry.sha256 = entry_hash(entry, previous)
        entry.save()


def head() -> tuple[int, str]:
    """The last entry's number and hash."""
    return Entry.objects.values_list("number", "sha256").first() or (0, "")


def content_hash(stored: Model) -> str:
    return _hash(CONTENTS[type(stored)](stored))


def entry_hash(entry: Entry, previous: str) -> str:
    names = "number recorded_at event actor provider description model record content_sha256"
    return _hash([previous, *(getattr(entry, name) for name in names.split())])


def _hash(content: Any) -> str:
    text = json.dumps(content, default=_canonical, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _canonical(value: object) -> str:
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no canonical form")
