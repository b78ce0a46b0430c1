"""Periods from the times at which they start, where a report gives no number."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime, time, tzinfo
from functools import lru_cache
from typing import Any

from midp.reading import starts
from midp.reading.cells import CellFault, check_date
from settlement import calendar

Place = tuple[date, int]
Clock = datetime | time


def places(
    times: Sequence[Any], days: Sequence[Any], providers: Sequence[Any], heading: str
) -> dict[int, Place | CellFault]:
    """By row, for each that has a time. `days` has None where the file and caller give no date."""
    found: dict[int, Place | CellFault] = {}
    groups: defaultdict[tuple[Any, Any], list[int]] = defaultdict(list)
    for index, (given, day) in enumerate(zip(times, days, strict=True)):
        if isinstance(given, datetime) and given.tzinfo:
            found[index] = starts.period_starting(given)
        elif isinstance(given, datetime):
            groups[providers[index], None].append(index)
        elif isinstance(given, time) and isinstance(day, date):
            groups[providers[index], day].append(index)
        elif isinstance(given, time) and day is None:
            found[index] = starts.AMBIGUOUS
    local = bool(re.search(r"local|london|(?<![a-z])uk", heading, re.I))
    for (_, day), rows in groups.items():
        found |= zip(rows, _settle([times[row] for row in rows], day, local), strict=True)
    return found


def _settle(times: list[Clock], day: date | None, local: bool) -> Sequence[Place | CellFault]:
    """A time with no zone is by the UK's clock or by UTC, as the order of the rows shows."""
    options = [[_options(each, day, zone) for each in times] for zone in (calendar.LONDON, UTC)]
    if local or options[0] == options[1]:
        return _in_order(options[0]) or [_only(each) for each in options[0]]
    in_london, in_utc = map(_in_order, options)
    for ordered in (in_london, in_utc):
        if ordered and _whole_days(ordered):
            return ordered
    if day and in_london:  # Beside a Settlement Date, a clock is the UK's unless shown otherwise.
        return in_london
    return [starts.AMBIGUOUS] * len(times)


def _options(given: Clock, day: date | None, zone: tzinfo) -> list[Place]:
    zone = given.tzinfo or zone
    if isinstance(given, time):
        return _by_clock(day, zone).get(given.replace(tzinfo=None), [])
    if isinstance(check_date(given.date()), CellFault):
        return []
    instants = {given.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1)}
    real = [at for at in sorted(instants) if at.astimezone(zone).replace(tzinfo=None) == given]
    return [each for each in map(starts.period_starting, real) if not isinstance(each, CellFault)]


@lru_cache(maxsize=16)
def _by_clock(day: date, zone: tzinfo) -> dict[time, list[Place]]:
    found: defaultdict[time, list[Place]] = defaultdict(list)
    for period in calendar.periods(day):
        shown = calendar.period_start(day, period).astimezone(zone)
        found[shown.time().replace(fold=0)].append((day, period))
    return dict(found)


def _in_order(options: list[list[Place]]) -> list[Place | CellFault] | None:
    """The one way in which the rows run forwards, or backwards. A row with two ways is a fault."""
    for step in (1, -1):
        rows = options[::step]
        earliest, latest = _walk(rows, forwards=True), _walk(rows[::-1], forwards=False)
        if earliest is not None and latest is not None:
            pairs = zip(earliest, reversed(latest), strict=True)
            return [_only(sorted({one, two}) if one and two else []) for one, two in pairs][::step]
    return None


def _walk(rows: Iterable[list[Place]], *, forwards: bool) -> list[Place | None] | None:
    taken: list[Place | None] = []
    last = None
    for row in rows:
        ahead = [each for each in row if last is None or (each > last if forwards else each < last)]
        if row and not ahead:
            return None
        if ahead:
            last = min(ahead) if forwards else max(ahead)
        taken.append(last if ahead else None)
    return taken


def _only(options: list[Place]) -> Place | CellFault:
    if len(options) == 1:
        return options[0]
    return starts.AMBIGUOUS if options else starts.OFF_THE_HALF_HOUR


def _whole_days(found: list[Place | CellFault]) -> bool:
    counts = Counter(each[0] for each in found)
    return all(
        isinstance(day, date) and n == calendar.period_count(day) for day, n in counts.items()
    )
