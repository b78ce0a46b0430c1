"""A published run's results as Insights prices."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal, localcontext

from midp.common.dates import utc_text
from midp.publication.insights.formats import Value
from midp.publication.prices import published_runs
from midp.runs.models import Run
from settlement import calendar
from settlement.decimals import EXACT, SYSTEM_PRICE_PLACES, VOLUME_PLACES, rounded
from settlement.period import Action, Period, parse_period

DATASET = "DISEBSP"
FIELDS = (
    "settlementDate",
    "settlementPeriod",
    "startTime",
    "createdDateTime",
    "systemSellPrice",
    "systemBuyPrice",
    "bsadDefaulted",
    "priceDerivationCode",
    "reserveScarcityPrice",
    "netImbalanceVolume",
    "sellPriceAdjustment",
    "buyPriceAdjustment",
    "replacementPrice",
    "replacementPriceReferenceVolume",
    "totalAcceptedOfferVolume",
    "totalAcceptedBidVolume",
    "totalAdjustmentSellVolume",
    "totalAdjustmentBuyVolume",
    "totalSystemTaggedAcceptedOfferVolume",
    "totalSystemTaggedAcceptedBidVolume",
    "totalSystemTaggedAdjustmentSellVolume",
    "totalSystemTaggedAdjustmentBuyVolume",
)

# The fields that are copied from a run's result, and their keys there.
_RESULT_KEYS = {
    "systemSellPrice": "ssp",
    "systemBuyPrice": "sbp",
    "netImbalanceVolume": "niv",
    "reserveScarcityPrice": "reserve_scarcity_price",
    "replacementPrice": "replacement_price",
    "replacementPriceReferenceVolume": "replacement_price_reference_volume",
}


def price_rows(day: date, only: int | None, as_of: datetime | None = None) -> Iterator[list[Value]]:
    """Yield a row of `FIELDS` for each of a day's periods in order, or for period `only`.

    There are none until the day has a published run.
    """
    if (run := published_runs(day, day, as_of).get(day)) is None:
        return
    wanted = {"settlement_period": only} if only else {}
    balancing = dict(run.balancing.filter(**wanted).values_list("settlement_period", "data"))
    for number, result in run.periods.filter(**wanted).values_list("settlement_period", "result"):
        row = price_row(run, parse_period(balancing[number]), result)
        yield [row[field] for field in FIELDS]


def price_row(run: Run, period: Period, result: Mapping[str, str | None]) -> dict[str, Value]:
    """Return one period's Insights fields. A figure that the run's rules do not give is None."""
    day, number, bsad = period.settlement_date, period.settlement_period, period.bsad
    volumes = _volumes(period, result)
    return {
        "settlementDate": day.isoformat(),
        "settlementPeriod": number,
        "startTime": utc_text(calendar.period_start(day, number)),
        "createdDateTime": utc_text((run.finished_at or run.cut_off_at).replace(microsecond=0)),
        "bsadDefaulted": False,  # A run waits for its balancing data, and never stands in for it.
        "priceDerivationCode": result.get("derivation_code"),
        "sellPriceAdjustment": rounded(bsad.spa, SYSTEM_PRICE_PLACES),
        "buyPriceAdjustment": rounded(bsad.bpa, SYSTEM_PRICE_PLACES),
        **{field: _sum_of_figures(result, key) for field, key in _RESULT_KEYS.items()},
        **{key: None if v is None else rounded(v, VOLUME_PLACES) for key, v in volumes.items()},
    }


def _volumes(period: Period, result: Mapping[str, str | None]) -> dict[str, Decimal | None]:
    """Return the period's total and tagged volumes, unrounded, by their Insights names."""
    bsad = period.bsad
    with localcontext(EXACT):
        offers, bought = _accepted_and_itemised(period.offers)
        bids, sold = _accepted_and_itemised(period.bids)
        return {
            "totalAcceptedOfferVolume": offers + period.unpriced_offer_volume,
            "totalAcceptedBidVolume": bids + period.unpriced_bid_volume,
            "totalAdjustmentSellVolume": sold + bsad.esva + bsad.ssva,
            "totalAdjustmentBuyVolume": bought + bsad.ebva + bsad.sbva,
            "totalSystemTaggedAcceptedOfferVolume": _tagged_volume(
                offers, result, "tqpao", "ttquao"
            ),
            "totalSystemTaggedAcceptedBidVolume": _tagged_volume(bids, result, "tqpab", "ttquab"),
            "totalSystemTaggedAdjustmentSellVolume": _sum_of_figures(result, "tesva", "tssva"),
            "totalSystemTaggedAdjustmentBuyVolume": _sum_of_figures(result, "tebva", "tsbva"),
        }


def _accepted_and_itemised(actions: Sequence[Action]) -> tuple[Decimal, Decimal]:
    """Return the total volume of the acceptances, and that of the itemised BSAD actions."""
    itemised = sum((action.volume for action in actions if action.bsad_id), Decimal())
    return sum((action.volume for action in actions), Decimal()) - itemised, itemised


def _tagged_volume(
    priced: Decimal, result: Mapping[str, str | None], untagged_key: str, unpriced_key: str
) -> Decimal | None:
    """Return the accepted volume that was tagged out on one side, or None if it is not known.

    That is the `priced` volume less what stayed untagged, plus the unpriced volume that was tagged.
    """
    untagged, unpriced = (
        _sum_of_figures(result, untagged_key),
        _sum_of_figures(result, unpriced_key),
    )
    return None if untagged is None or unpriced is None else priced - untagged + unpriced


def _sum_of_figures(result: Mapping[str, str | None], *keys: str) -> Decimal | None:
    """Return the exact sum of a result's figures under `keys`, or None if any is missing."""
    figures = [figure for key in keys if (figure := result.get(key)) is not None]
    if len(figures) < len(keys):
        return None
    with localcontext(EXACT):
        return sum(map(Decimal, figures), Decimal())
