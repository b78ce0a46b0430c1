"""Reading back a day's balancing data, in the form in which it can be loaded again."""

from datetime import date, datetime
from typing import TypedDict

from midp.runs.balancing.directions import SIDES
from midp.runs.models import BalancingKind, BalancingPeriod, BalancingVersion
from settlement import calendar


class LoadSummary(TypedDict):
    """One load of balancing data, and the periods that it held."""

    version: int
    sha256: str
    sent_by: str
    received_at: datetime
    periods: list[int]


class HeldBalancing(TypedDict):
    """A day's balancing data, and the loads that brought it, oldest first."""

    settlement_date: date
    periods: list[dict[str, object]]
    missing_periods: list[int]
    versions: list[LoadSummary]


def held_balancing(day: date, kind: BalancingKind, version: int | None = None) -> HeldBalancing:
    """Return each period's latest data, or what was latest once `version` had been loaded."""
    loads = BalancingVersion.objects.filter(settlement_date=day, kind=kind).order_by("version")
    versions = list(loads.filter(version__lte=version) if version else loads)
    held = BalancingPeriod.objects.filter(version__in=versions).order_by("version__version")
    places = list(held.values_list("version_id", "settlement_period", "id"))
    standing = {period: pk for _, period, pk in places}
    periods = BalancingPeriod.objects.filter(id__in=standing.values()).order_by("settlement_period")
    return {
        "settlement_date": day,
        "periods": [_with_directions(period) for period in periods],
        "missing_periods": [period for period in calendar.periods(day) if period not in standing],
        "versions": [
            {
                "version": each.version,
                "sha256": each.file_id,
                "sent_by": str(each.sent_by),
                "received_at": each.received_at,
                "periods": sorted(period for owner, period, _ in places if owner == each.pk),
            }
            for each in versions
        ],
    }


def _with_directions(period: BalancingPeriod) -> dict[str, object]:
    """Return a period's data with `direction` put back on the actions of offtaking units."""
    for side in SIDES:
        for action in period.data.get(side, ()):
            if action.get("bm_unit") in period.offtaking:
                action["direction"] = "offtaking"
    return dict(period.data)
