"""Sequence numbers, which run without gaps from each provider to the one recipient, the SAA."""

from midp.access.models import User
from midp.common.findings import Refused
from midp.common.ledger import Clock, ledger
from midp.submissions.models import IddExchange, IddSequenceReset, ResponseCode

LAST_NUMBER = 999_999_999
_USE_A_NUMBER = (ResponseCode.BAD_BODY, ResponseCode.RECEIVED)  # And the codes between them.


def check(provider: str, sequence: int, sha256: str) -> None:
    """Call under the ledger. A provider's first file may carry any number."""
    restart = IddSequenceReset.objects.filter(provider=provider).first()
    last = IddExchange.objects.filter(
        provider=provider, code__range=_USE_A_NUMBER, id__gt=(restart and restart.after_id) or 0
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
    with ledger(clock) as now:
        entry.made_by, entry.made_at = made_by, now
        entry.after = IddExchange.objects.filter(provider=entry.provider_id).first()
        entry.save()
