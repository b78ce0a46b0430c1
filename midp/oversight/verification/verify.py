"""Finding whatever has been tampered with (H5)."""

import hashlib
from collections.abc import Iterator

from django.db.models import CharField, Exists, Model, OuterRef, QuerySet
from django.db.models.functions import Cast

from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Entry, Event
from midp.common.findings import Refused, name_periods, spans
from midp.common.ledger import Clock, ledger, locked
from midp.common.queue import enqueue
from midp.oversight.models import Verification
from midp.runs.indicative import indicative_prices
from midp.runs.models import IndicativePrice, Run, RunStatus
from midp.runs.settling.execute import replay
from midp.statements.models import Document, Statement
from midp.submissions.models import StoredFile


def problems(expected: str | None = None) -> Iterator[str]:
    """Check the trail, the records, the files and the prices, and yield a sentence per problem.

    `expected` is an entry's hash that was kept elsewhere. If it is gone, the trail has been cut
    short or rewritten.
    """
    yield from _check_chain()
    if expected and not Entry.objects.filter(sha256=expected).exists():
        yield f"No audit entry has the hash {expected}: the trail was cut short or rewritten."
    for model in trail.CONTENTS:
        yield from _check_records(model)
    for model in trail.BATCHES:
        yield from _check_batches(model)
    for entry in Entry.objects.filter(event=Event.TAMPERING).order_by("number"):
        yield f"{entry.description} See audit entry {entry.number}."
    yield from _check_files()
    yield from _check_runs()
    yield from _check_indicative_prices()


def request_verification(by: User, *, clock: Clock) -> Verification:
    """Record that a user wants a verification, and queue the task that does it."""
    with ledger(clock) as now:
        enqueue("midp.oversight.tasks.sweep_oversight")
        return Verification.objects.create(requested_by=by, requested_at=now)


def run_requested_verifications(clock: Clock) -> None:
    """Verify once for all the waiting requests, and store the first 1,000 problems on each."""
    waiting = list(Verification.objects.filter(finished_at=None).values_list("pk", flat=True))
    if waiting:
        found = list(problems())[:1000]
        Verification.objects.filter(pk__in=waiting).update(finished_at=clock(), problems=found)


def _check_chain() -> Iterator[str]:
    """Yield each gap in the audit entries, and each entry whose hash no longer matches."""
    number, previous = 0, ""
    for entry in Entry.objects.order_by("number").iterator():
        if entry.number != number + 1:
            yield f"Audit entries {number + 1} to {entry.number - 1} have been removed."
        elif trail.entry_hash(entry, previous) != entry.sha256:
            yield f"{entry} has been altered."
        number, previous = entry.number, entry.sha256


def _check_records(model: type[Model]) -> Iterator[str]:
    """Yield each record of a model that was removed, altered or added without an audit entry."""
    name = str(model._meta.verbose_name)
    entries = Entry.objects.filter(model=model._meta.label_lower)
    held = model._base_manager.annotate(key=Cast("pk", CharField()))
    absent = entries.exclude(record__in=held.values("key")).order_by("number")
    for key, last in dict(absent.values_list("record", "content_sha256")).items():
        if last != trail.REMOVED:
            yield f"{name.capitalize()} {key} has been removed."
    if model is Statement:  # The trail holds no hash of a version until it is approved.
        has_entry = Exists(entries.filter(record=OuterRef("key")))
        held = held.filter(has_entry) | held.filter(status=Statement.Status.APPROVED)
    for key in list(held.order_by("pk").values_list("pk", flat=True)):
        # People may be at work, so a mismatch is checked again while holding the ledger.
        if _mismatch(model, key, entries):
            with locked():
                fault = _mismatch(model, key, entries)
            if fault:
                yield f"{name.capitalize()} {key} {fault}."


def _mismatch(model: type[Model], key: int, entries: QuerySet[Entry]) -> str | None:
    """Say how a record differs from its latest audit entry, or return None if it does not."""
    entry = entries.filter(record=str(key)).first()
    if entry is None:
        return "is not in the audit trail"
    if (stored := model._base_manager.filter(pk=key).first()) is None:
        return None if entry.content_sha256 == trail.REMOVED else "has been removed"
    if trail.content_hash(stored) != entry.content_sha256:
        return f"has been altered since audit entry {entry.number}"
    if isinstance(stored, Run) and stored.finished_at:
        # The entry for its end hashes the run as the worker found it, so check its start too.
        start = entries.filter(record=str(key)).last()
        stored.finished_at, stored.error, stored.revision = None, "", None
        if start and trail.content_hash(stored) != start.content_sha256:
            return f"was altered between its start, audit entry {start.number}, and its end"
    return None


def _check_batches(model: type[Model]) -> Iterator[str]:
    """Yield each range of rows whose hash no longer matches, or that no entry covers."""
    name = str(model._meta.verbose_name_plural).capitalize()
    with locked():  # So that the last entry and the last row agree.
        entries = list(Entry.objects.filter(model=model._meta.label_lower).order_by("number"))
        ids = set(model._base_manager.values_list("pk", flat=True))
    for entry in entries:
        first, last = map(int, entry.record.split("-"))
        ids.difference_update(range(first, last + 1))
        if trail.batch_hash(model, first, last) != entry.content_sha256:
            yield (
                f"{name} {first} to {last} have been altered or removed since audit entry "
                f"{entry.number}: {entry.description}"
            )
    for first, last in spans(ids):
        yield f"{name} {first} to {last} are not in the audit trail."


def _check_files() -> Iterator[str]:
    """Yield each stored file or document whose content no longer has its hash."""
    for model in (StoredFile, Document):
        files = model.objects.values_list("sha256", "content")
        for sha256, content in files.iterator(chunk_size=8):
            if hashlib.sha256(content).hexdigest() != sha256:
                yield f"{str(model._meta.verbose_name).capitalize()} {sha256} has been altered."


def _check_runs() -> Iterator[str]:
    """Yield each complete run that does not replay to its stored results."""
    runs = Run.objects.filter(status=RunStatus.COMPLETE).order_by("id")
    for run in runs.iterator(chunk_size=100):
        stored = dict(run.periods.values_list("settlement_period", "result"))
        try:
            again = {result["settlement_period"]: result for result in replay(run)}
        except (Refused, LookupError, ArithmeticError, TypeError) as error:
            yield f"{run} cannot be replayed: {error!r}."
            continue
        if moved := [period for period in again if stored.get(period) != again[period]]:
            yield f"{run} does not replay to the same digits in {name_periods(moved)}."


def _check_indicative_prices() -> Iterator[str]:
    """Yield each indicative price that does not replay to its stored result."""
    prices = IndicativePrice.objects.select_related("balancing").order_by("id")
    for price in prices.iterator(chunk_size=100):
        try:
            same = indicative_prices.replay(price) == price.result
        except (Refused, LookupError, ArithmeticError, TypeError):
            same = False
        if not same:
            yield f"Indicative price {price.pk} ({price}) does not replay to the same digits."
