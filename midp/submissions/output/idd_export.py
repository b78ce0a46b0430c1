"""One provider's Settlement Day as an SAA-I030 file."""

from datetime import date, datetime

from midp.common.findings import Conflict, Refused
from midp.statements.governing import Terms
from midp.submissions.effective import DEADLINE_CLAUSES, effective_between
from midp.submissions.intake.idd_exchange import header_from
from midp.submissions.layouts import idd
from midp.submissions.models import Feed
from settlement.decimals import price_text, volume_text
from settlement.market_index import Status


def export_day(provider: str, day: date, *, sequence: int, now: datetime) -> bytes:
    """Return a provider's day as an SAA-I030 file.

    Each period has its effective price and volume (T4.4.4B), then the submitted ones as the traded
    pair. Raises Refused if the provider is not nominated, and Conflict if data is awaited.
    """
    terms = Terms.load()
    if provider not in terms.nominated_on(day):
        message = f"No statement nominates that provider for {day}. Choose another provider or day."
        raise Refused.because("not_nominated", message, clause="T1.5A.10")
    body: list[tuple[object, ...]] = [("MID", provider, f"{day:%Y%m%d}")]
    for period in effective_between(day, day, terms=terms, now=now):
        own = next(each for each in period.providers if each.provider == provider)
        if own.effective.status is Status.AWAITED:
            raise Conflict.because(
                "data_awaited",
                f"{provider}'s data for {day} is not all here, and is not yet due. Export the day "
                "once it has arrived or its deadline has passed.",
                clause=DEADLINE_CLAUSES[Feed.DAILY],
            )
        counted = price_text(own.effective.price), volume_text(own.effective.volume)
        traded = own.submitted or own.effective
        as_traded = price_text(traded.price), volume_text(traded.volume)
        body.append(("MIP", period.settlement_period, *counted, *as_traded))
    return idd.write(header_from(provider, now, sequence), body)
