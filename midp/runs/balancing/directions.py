"""Whether a BM Unit is delivering or offtaking, which chooses its ETLMO (V2.6.5)."""

from collections.abc import Mapping
from typing import Literal

from midp.common.findings import Details, Finding, refuse_errors
from settlement.reading import MAX_FAULTS, shown

DIRECTIONS = ("delivering", "offtaking")
Side = Literal["offers", "bids"]
SIDES: tuple[Side, Side] = ("offers", "bids")


def split_off_directions(
    data: Mapping[str, object], place: str
) -> tuple[dict[str, object], list[str]]:
    """Return a copy of a period without its actions' `direction`, and the offtaking BM Units.

    An unknown or contradictory direction raises Refused, with `place` as the period's path.
    Anything else that is wrong with the period is left for its parser to report.
    """
    period, findings = dict(data), list[Finding]()
    directions: dict[str, object] = {}  # By BM Unit.
    for side in SIDES:
        given = data.get(side)
        if not isinstance(given, list):
            continue
        actions = [dict(each) if isinstance(each, dict) else each for each in given]
        period[side] = actions
        for index, action in enumerate(actions):
            if len(findings) > MAX_FAULTS:
                break
            if not isinstance(action, dict) or "direction" not in action:
                continue
            direction, unit = action.pop("direction"), action.get("bm_unit")
            where: Details = {
                "column": f"{place}.{side}[{index}].direction",
                "given": shown(direction),
            }
            if direction not in DIRECTIONS:
                message = "Give the direction as delivering or offtaking, or leave it out."
                findings.append(Finding.error("bad_direction", message, **where))
            elif isinstance(unit, str):
                first_given = directions.setdefault(unit, direction)
                if direction != first_given:
                    message = f"{shown(unit)} cannot both deliver and offtake in one period."
                    findings.append(Finding.error("conflicting_direction", message, **where))
    refuse_errors(findings)
    offtaking = [unit for unit, direction in directions.items() if direction == "offtaking"]
    return period, sorted(offtaking)
