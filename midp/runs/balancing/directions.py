"""Whether a BM Unit is delivering or offtaking, which chooses its ETLMO (V2.6.5)."""

from typing import Any

from midp.common.findings import Details, Finding, refuse_errors
from settlement.reading import MAX_FAULTS, shown

DIRECTIONS = ("delivering", "offtaking")
SIDES = ("offers", "bids")


def take_directions(data: dict[str, Any], place: str) -> tuple[dict[str, Any], list[str]]:
    """A period without its actions' `direction`, and the units that are said to be offtaking.

    Anything else that is wrong with the period is left for its parser to report.
    """
    rest, findings = dict(data), list[Finding]()
    said: dict[str, str] = {}
    for side in SIDES:
        if not isinstance(data.get(side), list):
            continue
        rest[side] = [dict(each) if isinstance(each, dict) else each for each in data[side]]
        for index, action in enumerate(rest[side]):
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
            elif isinstance(unit, str) and said.setdefault(unit, direction) != direction:
                message = f"{shown(unit)} cannot both deliver and offtake in one period."
                findings.append(Finding.error("conflicting_direction", message, **where))
    refuse_errors(findings)
    return rest, sorted(unit for unit, direction in said.items() if direction == "offtaking")
