"""IDD sequence numbers, which run without gaps from each provider to the SAA."""

from midp.access.models import User
from midp.common.findings import Refused
from midp.common.ledger import Clock, ledger
from midp.submissions.models import IddExchange, IddSequenceReset, ResponseCode

LAST_NUMBER = 999_999_999
# A file uses up its number if its response code is in this range.
_USE_A_NUMBER = (ResponseCode.BAD_BODY, ResponseCode.RECEIVED)


def check(provider: str, sequence: int, sha256: str) -> None:
    """Raise Refused unless this is the sequence number that the provider must use next.

    A provider's first file may carry any number, and its last file may be sent again. The caller
    holds the ledger.
    """
    restart = IddSequenceReset.objects.filter(provider=provider).first()
    last_before_restart = (restart.after_id or 0) if restart else 0
    last = IddExchange.objects.filter(
        provider=provider, code__range=_USE_A_NUMBER, id__gt=last_before_restart
    ).first()
    if last and last.sha256 == sha256:
        return  # The refusal may have been for want of a reason, which is no part of the file.
    if last and last.sequence is not None:
        expected = 0 if last.sequence == LAST_NUMBER else last.sequence + 1
    else:
        expected = restart.expected if restart else sequence
    if sequence != expected:
        raise Refused.because(
            "idd_unexpected_sequence",
            f"The sequence number is {sequence}, but the next from {provider} must be {expected}. "
            "Send the file with that number, or ask BSCCo to reset the sequence.",
            line=1,
            given=str(sequence),
            expected=str(expected),
        )


def reset(entry: IddSequenceReset, *, made_by: User, clock: Clock) -> None:
    """Save a reset of a provider's sequence, with who made it and which exchange it follows."""
    with ledger(clock) as now:
        entry.made_by, entry.made_at = made_by, now
        entry.after = IddExchange.objects.filter(provider=entry.provider_id).first()
        entry.save()
