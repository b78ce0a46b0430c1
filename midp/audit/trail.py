"""Add to the audit trail, in the transaction of the thing recorded, and work out its hashes."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

from django.db.models import Model
from django.http import HttpRequest

from midp.audit import change_feed
from midp.audit.models import Entry, Event
from midp.common.ledger import locked
from settlement.decimals import exact_text

# The request being served, if there is one. Its user is the actor when no other is named.
current_request: ContextVar[HttpRequest | None] = ContextVar("serving", default=None)

# For each audited model, a function that returns what is hashed of one of its records.
CONTENTS: dict[type[Model], Callable[[Any], object]] = {}
# For each batched model, the fields that are hashed.
BATCHES: dict[type[Model], list[str]] = {}
REMOVED = ""  # The content hash of a record whose deletion the entry records.


def audited(
    model: type[Model], fields: str, more: Callable[[Any], object] = lambda _: None
) -> None:
    """Declare what is hashed when an audit entry is about a record of this model.

    `fields` is names separated by spaces, and `more` returns anything else, such as related rows.
    Stored hashes depend on both, so never alter a declaration.
    """

    def content(record: Model) -> object:
        return [[getattr(record, name) for name in fields.split()], more(record)]

    CONTENTS[model] = content


def batched(model: type[Model], fields: str) -> None:
    """Declare what is hashed of a model whose rows come by the thousand.

    One entry covers a range of ids: see `add_batch`. Never alter a declaration.
    """
    BATCHES[model] = ["id", *fields.split()]


def record(
    event: Event,
    description: str,
    *,
    now: datetime,
    by: object = None,
    provider: str | None = None,
    about: Model | None = None,
    removed: bool = False,
) -> None:
    """Add an entry to the audit trail.

    `by` defaults to the user of the current request. `about` is a saved record of an `audited`
    model: the entry keeps its hash, and the change feed gets the days that it affects. Pass
    `removed` if that record has just been deleted.
    """
    entry = _entry(event, description, now, by, provider)
    with locked():
        if about is not None:
            entry.model, entry.record = about._meta.label_lower, str(about.pk)
            entry.content_sha256 = REMOVED if removed else content_hash(_as_stored(about))
        _append(entry)
        if about is not None:
            change_feed.announce(about, now)


def add_batch(event: Event, description: str, rows: Sequence[Model], *, now: datetime) -> None:
    """Store new rows of a `batched` model, with their entry. The caller holds the ledger."""
    if not rows:
        return
    model = type(rows[0])
    ids = [row.pk for row in model._base_manager.bulk_create(rows)]
    entry = _entry(event, description, now, None, None)
    entry.model, entry.record = model._meta.label_lower, f"{min(ids)}-{max(ids)}"
    entry.content_sha256 = batch_hash(model, min(ids), max(ids))
    _append(entry)
    change_feed.announce(rows[0], now)  # A batch that affects the feed covers only one day.


def record_any_tampering(record: Model, now: datetime) -> None:
    """Add an entry if a record's stored row does not match its last entry, or has none.

    Call this before changing the record. Otherwise its next entry would hash the altered row, and
    hide the alteration.
    """
    with locked():
        model, key = type(record), str(record.pk)
        last = Entry.objects.filter(model=model._meta.label_lower, record=key).first()
        stored = model._base_manager.filter(pk=record.pk).first()
        if stored and (last is None or last.content_sha256 != content_hash(stored)):
            name = str(model._meta.verbose_name).capitalize()
            description = f"{name} {key} had been altered or slipped in before it was next changed."
            _append(_entry(Event.TAMPERING, description, now, None, None))


def _as_stored(record: Model) -> Model:
    """Read a record back from the database, which is how it will be read when it is verified."""
    return type(record)._base_manager.get(pk=record.pk)


def _entry(
    event: Event, description: str, now: datetime, by: object, provider: str | None
) -> Entry:
    """Return an unsaved entry, which has no number or hash yet."""
    user = getattr(current_request.get(), "user", None)
    return Entry(
        recorded_at=now,
        event=event,
        actor=str(by or (user if user and user.is_authenticated else "")),
        provider=provider or "",
        description=description.replace("\x00", ""),
    )


def _append(entry: Entry) -> None:
    """Save an entry with the next number and a hash chained to the last. Call under the ledger."""
    number, previous = head()
    entry.number = number + 1
    entry.sha256 = entry_hash(entry, previous)
    entry.save()


def head() -> tuple[int, str]:
    """Return the last entry's number and hash, or 0 and "" if the trail is empty."""
    return Entry.objects.order_by("number").values_list("number", "sha256").last() or (0, "")


def content_hash(stored: Model) -> str:
    """Return the hash of what `audited` declared for this record."""
    return digest(CONTENTS[type(stored)](stored))


def batch_hash(model: type[Model], first: int, last: int) -> str:
    """Return the hash of a `batched` model's rows with ids from `first` to `last` inclusive."""
    rows = model._base_manager.filter(pk__range=(first, last)).order_by("pk")
    return digest(list(rows.values_list(*BATCHES[model])))


def entry_hash(entry: Entry, previous: str) -> str:
    """Return the hash of an entry's fields together with the previous entry's hash."""
    names = "number recorded_at event actor provider description model record content_sha256"
    return digest([previous, *(getattr(entry, name) for name in names.split())])


@dataclass(frozen=True)
class ReadyJson:
    """A part of a record's content that is already JSON, exactly as `digest` would write it."""

    text: str


def digest(content: object) -> str:
    """Return the SHA-256 of content as canonical JSON. Stored hashes depend on that exact form."""
    ready: dict[str, str] = {}

    def stand_in_for(value: object) -> str:
        if not isinstance(value, ReadyJson):
            return _canonical(value)
        mark = uuid.uuid4().hex  # `json` can take no ready text, so that is put in afterwards.
        ready[f'"{mark}"'] = value.text
        return mark

    text = json.dumps(content, default=stand_in_for, sort_keys=True, separators=(",", ":"))
    for mark, part in ready.items():
        text = text.replace(mark, part)
    return hashlib.sha256(text.encode()).hexdigest()


def _canonical(value: object) -> str:
    """Return the one text by which a Decimal, date or time is hashed. Instants are put in UTC."""
    if isinstance(value, Decimal):
        return exact_text(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no canonical form")
