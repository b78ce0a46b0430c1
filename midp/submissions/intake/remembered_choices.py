"""Keep a provider's choices of columns and clock for a header, so that they are given only once."""

from collections.abc import Iterator
from typing import NamedTuple

from midp.access.models import User
from midp.audit import trail
from midp.audit.models import Event
from midp.common.findings import Finding, Refused
from midp.common.ledger import Clock, ledger
from midp.reading.choices import Choices, header_key, heading_name, positions_of
from midp.reading.excerpts import printable
from midp.submissions.layouts import ParsedReport
from midp.submissions.layouts.first_rows import FirstRows, each_table, first_rows
from midp.submissions.models import RememberedChoices
from settlement import calendar


class RecalledChoices(NamedTuple):
    """The remembered choices that apply to a file."""

    kept: RememberedChoices
    sheet: str  # The sheet to read, or blank for all.


def recall(provider: str, content: bytes, sheet: str) -> RecalledChoices | None:
    """Return the provider's remembered choices for this file's header, or None.

    Choices apply to a whole file. If they are for only some of its tables, the sheet that was
    remembered with them is read. If there is none, this raises Refused.
    """
    own = {each.header_sha256: each for each in RememberedChoices.objects.filter(provider=provider)}
    tables = list(each_table(content, sheet or None, own)) if own else []
    matches = [own.get(table.header_sha256) if table else None for table in tables]
    if (kept := next(filter(None, matches), None)) is None:
        return None
    if all(each is kept for each in matches):
        return RecalledChoices(kept, sheet)
    for table, match in zip(tables, matches, strict=True):
        if table and match and match.sheet and table.sheet == match.sheet and not table.file:
            return RecalledChoices(match, match.sheet)
    raise Refused.because(
        "mixed_headers",
        f"{kept} are for only some of the tables in this file. Send those by themselves, or name "
        "the sheet to read.",
        given=str(kept.pk),
    )


def remember(content: bytes, sheet: str, choices: Choices, *, by: User, clock: Clock) -> int | None:
    """Save the choices for the file's header in place of any earlier ones, and return their id.

    Return None if there are no choices, or the file has no header.
    """
    top = first_rows(content, sheet or None) if choices else None
    if not top or not top.has_header:  # Without one, any file as wide would be taken for it.
        return None
    key = {"provider_id": by.organisation_id, "header_sha256": top.header_sha256}
    sheet = printable(top.sheet[:100]) if sheet else ""
    with ledger(clock) as now:
        earlier = RememberedChoices.objects.filter(**key).first()
        if earlier and (earlier.choices, earlier.sheet) == (choices, sheet):
            return earlier.pk
        if earlier:
            forget(earlier, by=by, clock=lambda: now)
        kept = RememberedChoices.objects.create(
            **key,
            headings=[heading_name(each, keep_case=True) for each in top.headings],
            options=choices.as_json(),
            sheet=sheet,
            saved_by=by,
            saved_at=now,
        )
        description = f"{kept} were saved: {choices.in_words()}."
        trail.record(Event.ADMINISTRATION, description, now=now, by=by, provider=kept.provider_id)
    return kept.pk


def forget(kept: RememberedChoices, *, by: User, clock: Clock) -> None:
    """Remove remembered choices, and record that in the audit trail.

    Receipts are not touched: each holds the choices by which its file was read.
    """
    with ledger(clock) as now:
        deleted, _ = RememberedChoices.objects.filter(pk=kept.pk).delete()
        if deleted:
            description = f"{kept} were removed."
            trail.record(
                Event.ADMINISTRATION, description, now=now, by=by, provider=kept.provider_id
            )


def doubts_about(remembered: int, reading: ParsedReport) -> Iterator[Finding]:
    """Warn that remembered choices may be why a file has errors, or does not fill its days."""
    choices = reading.interpretation.options.choices
    is_partial = any(
        len(periods) < calendar.period_count(day) for (_, day), periods in reading.mentioned.items()
    )
    has_errors = any(finding.is_error for finding in reading.findings)
    if has_errors or (is_partial and (choices.zone or choices.times)):
        outcome = "has errors" if has_errors else "does not fill its days"
        message = (
            f"The file was read with remembered choices {remembered}, and {outcome}. Check that "
            "they are meant for it."
        )
        yield Finding.warning("choices_remembered", message, given=str(remembered))


def similar_header_warnings(provider: str, content: bytes, sheet: str) -> Iterator[Finding]:
    """Warn of remembered choices that were not used because the header differs a little."""
    own = RememberedChoices.objects.filter(provider=provider)
    top = first_rows(content, sheet or None) if own else None
    if not top:
        return
    for kept in own:
        if kept.header_sha256 != top.header_sha256 and _is_like(kept, top):
            message = f"{kept} are for a header that differs a little, and were not used."
            yield Finding.warning("choices_not_used", message, given=str(kept.pk))


def _is_like(kept: RememberedChoices, top: FirstRows) -> bool:
    """Return whether the file has every column that was chosen, and most of the same headings."""
    theirs, ours = set(header_key(kept.headings)), set(header_key(top.headings))
    has_chosen = all(positions_of(heading, top.headings) for _, heading in kept.choices.columns)
    return has_chosen and 4 * len(theirs & ours) >= 3 * len(theirs | ours)
