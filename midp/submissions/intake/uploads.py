"""Hold an uploaded file while its sender reads the findings, and submit it once confirmed."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from midp.access.models import User
from midp.common.ledger import Clock
from midp.submissions.intake.submit import SubmissionResult, Upload, submit_report
from midp.submissions.models import Channel, HeldUpload

HELD_FOR = timedelta(days=1)
HELD_PER_USER = 20


def hold(upload: Upload, now: datetime) -> HeldUpload:
    """Keep an upload for its sender to confirm, and remove held uploads that have expired.

    A sender who is at the limit loses the oldest.
    """
    HeldUpload.objects.filter(held_at__lt=now - HELD_FOR).only("id").delete()
    own = HeldUpload.objects.filter(sent_by=upload.sent_by).order_by("-held_at")
    oldest = list(own.values_list("id", flat=True)[HELD_PER_USER - 1 :])
    own.filter(id__in=oldest).delete()
    return HeldUpload.objects.create(
        sent_by=upload.sent_by,
        content=upload.content,
        file_name=upload.file_name,
        settlement_date=upload.settlement_date,
        sheet=upload.sheet,
        options=upload.choices.as_json(),
        remembered=upload.remembered,
        remember=upload.remember,
        held_at=now,
    )


def held_for(user: User, now: datetime) -> QuerySet[HeldUpload]:
    """Return a user's held uploads that have not expired."""
    return HeldUpload.objects.filter(sent_by=user, held_at__gte=now - HELD_FOR)


def check(
    held: HeldUpload,
    *,
    clock: Clock,
    answer_refusal: bool = False,
    arrived_at: datetime | None = None,
) -> SubmissionResult:
    """Check a held upload in a dry run.

    A missing reason and gaps are not errors here, since the sender answers for them on confirming.
    """
    upload = _as_upload(held, "To be given", allow_gaps=True, arrived_at=arrived_at)
    return submit_report(upload, clock=clock, dry_run=True, answer_refusal=answer_refusal)


def confirm(
    held: HeldUpload,
    *,
    clock: Clock,
    reason: str = "",
    allow_gaps: bool = False,
    arrived_at: datetime | None = None,
) -> SubmissionResult:
    """Submit a held upload, and link it to its receipt.

    The second of two clicks waits for the ledger, and then finds that its values stand.
    """
    upload = _as_upload(held, reason, allow_gaps, arrived_at)
    outcome = submit_report(upload, clock=clock)
    # So that the Back button cannot send it again over a later correction.
    HeldUpload.objects.filter(pk=held.pk).update(receipt=outcome.submission)
    return outcome


def _as_upload(
    held: HeldUpload, reason: str, allow_gaps: bool, arrived_at: datetime | None
) -> Upload:
    return Upload(
        bytes(held.content),
        held.file_name,
        held.sent_by,
        Channel.WEB,
        reason,
        allow_gaps,
        held.settlement_date,
        held.sheet,
        arrived_at,
        choices=held.choices,
        remembered=held.remembered,
        remember=held.remember,
    )
