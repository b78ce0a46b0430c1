"""A day's balancing data as it stands, in the form in which it is loaded."""

from datetime import date
from typing import Any

from midp.runs.balancing.directions import SIDES
from midp.runs.models import BalancingKind, BalancingPeriod, BalancingVersion
from settlement import calendar


def held_balancing(day: date, kind: BalancingKind, version: int | None = None) -> dict[str, Any]:
    """With `version`, as it stood once that version had been loaded."""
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


def _with_directions(period: BalancingPeriod) -> dict[str, Any]:
    for action in (action for side in SIDES for action in period.data.get(side, ())):
        if action.get("bm_unit") in period.offtaking:
            action["direction"] = "offtaking"
    return dict(period.data)
