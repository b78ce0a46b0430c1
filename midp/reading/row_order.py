"""What the order of a day's rows shows about their times."""

from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

_ROUND_THE_CLOCK = timedelta(hours=22)
_CLOCK_CHANGE = timedelta(hours=1)


def narrow_by_order(options: Sequence[list[int]]) -> list[list[int]] | None:
    """Narrow each row's half hours to the earliest and latest that keep the rows in order.

    The rows may run forwards or backwards. Returns None if they can do neither. A row that only
    repeats an earlier one is passed over.
    """
    seen: set[int] = set()
    judged = []
    for index, each in enumerate(options):
        if len(each) > 1 or each[0] not in seen:
            judged.append(index)
        seen.update(each if len(each) == 1 else ())
    for order in (judged, judged[::-1]):
        rows = [options[index] for index in order]
        earliest = _earliest(rows)
        if earliest is None:
            continue
        # The latest way is the earliest, with both time and the rows reversed.
        latest = _earliest([[-option for option in row] for row in reversed(rows)]) or []
        settled = list(options)
        for index, first, last in zip(order, earliest, reversed(latest), strict=True):
            settled[index] = sorted({first, -last})
        return settled
    return None


def wraps_past_midnight(clocks: Sequence[timedelta]) -> bool:
    """Whether times run in order but for one step round the clock, as from 23:30 to 00:00."""
    for order in (clocks, clocks[::-1]):
        falls = [one - two for one, two in pairwise(order) if one - two > _CLOCK_CHANGE]
        if len(falls) == 1 and falls[0] >= _ROUND_THE_CLOCK and len(order) > 2:
            return True
    return False


def _earliest(rows: Sequence[list[int]]) -> list[int] | None:
    """Pick for each row its earliest option after the last pick. Return None if one has none."""
    taken: list[int] = []
    for row in rows:
        later = [option for option in row if not taken or option > taken[-1]]
        if not later:
            return None
        taken.append(min(later))
    return taken
