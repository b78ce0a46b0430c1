"""Keeping a provider's choices for a header, so that its own export needs explaining once."""

from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Finding
from midp.common.ledger import Clock, ledger
from midp.reading.choices import Choices, heading_name
from midp.submissions.layouts.first_rows import first_rows
from midp.submissions.models import RememberedChoices


def recall(provider: str, content: bytes, sheet: str) -> RememberedChoices | None:
    own = RememberedChoices.objects.filter(provider=provider)
    if not own.exists() or (top := first_rows(content, sheet or None)) is None:
        return None
    return own.filter(header_sha256=top.header_sha256).first()


def remember(content: bytes, sheet: str, choices: Choices, *, by: User, clock: Clock) -> None:
    """They replace any earlier choices for the file's header, and take a new id."""
    if (top := first_rows(content, sheet or None)) is None:
        return
    key = {"provider_id": by.organisation_id, "header_sha256": top.header_sha256}
    with ledger(clock) as now:
        earlier = RememberedChoices.objects.filter(**key).first()
        if earlier and earlier.choices == choices:
            return
        if earlier:
            forget(earlier, by=by, clock=lambda: now)
        if not choices:
            return
        kept = RememberedChoices.objects.create(
            **key,
            headings=[heading_name(each, keep_case=True) for each in top.headings],
            options=choices.as_json(),
            saved_by=by,
            saved_at=now,
        )
        description = f"{kept} were saved: {choices.as_options()}."
        trail.record(Event.ADMINISTRATION, description, now=now, by=by, provider=kept.provider_id)


def forget(kept: RememberedChoices, *, by: User, clock: Clock) -> None:
    """Receipts are not touched: each holds the choices by which its file was read."""
    with ledger(clock) as now:
        if RememberedChoices.objects.filter(pk=kept.pk).delete()[0]:
            trail.record(
                Event.ADMINISTRATION,
                f"{kept} were removed.",
                now=now,
                by=by,
                provider=kept.provider_id,
            )


def applied(remembered: int, choices: Choices) -> Finding:
    """For a refusal, which has no reading in which to name them."""
    message = (
        f"The file was read with remembered choices {remembered} ({choices.as_options()}). Change "
        "or remove them if they no longer fit."
    )
    return Finding.warning("choices_remembered", message, given=str(remembered))
