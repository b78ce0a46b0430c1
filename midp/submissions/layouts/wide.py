"""Wide reports, brought to one row for each provider and period."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import merge

from midp.common.findings import Finding, Refused
from midp.reading import cells, time_cells
from midp.reading.file_kinds import WIDEST_HEADER, Reshaped
from midp.reading.non_rows import is_rule
from midp.reading.raw_cells import Record, excerpt, named_width
from midp.reading.records import Part
from midp.reading.tally import Skip
from midp.reading.time_cells import ClockTime
from midp.reading.undeclared_columns import ignored
from midp.reading.units import wrong_unit
from midp.submissions.layouts.columns import (
    DATE,
    PERIOD,
    PRICE,
    PROVIDER,
    ROW_PER_PERIOD,
    START,
    VOLUME,
)

MEASURE = "Measure"  # The column that says whether a row is of prices or of volumes.
_SHORTEST_DAY = 46
_NUMBERED = re.compile(r"(?:\.|_|\.\.\.)\d\d?$")  # How pandas and R tell equal headings apart.

Block = dict[str, int]  # The columns of one provider, or of one repeat of the table.


def score(record: Record) -> int:
    row = record[1][:WIDEST_HEADER]
    if _period_columns(row):
        return 4
    owned = {found[1] for cell in row if (found := _provider_and_measure(cell))}
    return ROW_PER_PERIOD.score(record) + len(owned) if len(owned) > 1 else 0


def is_provider_heading(heading: str) -> bool:
    return _provider_and_measure(heading) is not None


def reshape(headings: list[str], body: Iterable[Record], part: Part) -> Reshaped:
    findings = part.findings
    if periods := _period_columns(headings):
        held = list(part.budget.making_room(body, len(headings)))
        return _unpivot_periods(headings, periods, held, part)
    plain = {
        heading.column.key: i
        for i, heading in ROW_PER_PERIOD.recognised(headings)
        if not is_provider_heading(headings[i])
    }
    owners: defaultdict[str, Block] = defaultdict(dict)
    for index, heading in enumerate(headings):
        if (found := _provider_and_measure(heading)) and owners[found[0]].setdefault(
            found[1], index
        ) != index:
            return headings, body
    whole = bool(owners) and all(len(block) == 2 for block in owners.values())
    if whole and PROVIDER not in plain and (len(owners) > 1 or PRICE not in plain):
        blend = [plain[key] for key in (PRICE, VOLUME) if key in plain]
        findings += [ignored(headings[index]) for index in blend]
        names = [_without_provider(heading) for heading in headings]
        return _stack_blocks(names, list(owners.values()), body, findings, list(owners), blend)
    names = [_NUMBERED.sub("", heading) for heading in headings]
    if blocks := _repeated_blocks(names):
        return _stack_blocks(names, blocks, body, findings, [], [])
    return headings, body


def _provider_and_measure(heading: str) -> tuple[str, str] | None:
    """The provider and the measure of a heading such as "APXMIDP Price"."""
    who = next(cells.providers_in(heading[:100]), None)
    named = ROW_PER_PERIOD.heading(_without_provider(heading)) if who else None
    if who and named and named.column.unit and (provider := cells.provider_named(who[0])):
        return provider, named.column.key
    return None


def _without_provider(heading: str) -> str:
    who = next(cells.providers_in(heading[:100]), None)
    return heading.replace(who[0], "").strip(" _-") if who else heading


def _repeated_blocks(names: list[str]) -> list[Block]:
    """The table several times over, each told from the others by its provider, date or period."""
    places: defaultdict[str, list[int]] = defaultdict(list)
    for index, heading in ROW_PER_PERIOD.recognised(names):
        places[heading.column.key].append(index)
    repeated = {key: indexes for key, indexes in places.items() if len(indexes) > 1}
    if (
        len(set(map(len, repeated.values()))) != 1
        or not repeated.keys() > {PRICE, VOLUME}
        or not repeated.keys() & {PROVIDER, DATE, PERIOD, START}
    ):
        return []
    return [dict(zip(repeated, each, strict=True)) for each in zip(*repeated.values(), strict=True)]


def _stack_blocks(
    names: list[str],
    blocks: list[Block],
    body: Iterable[Record],
    findings: list[Finding],
    owners: list[str],
    left_out: list[int],
) -> Reshaped:
    taken = {index for block in blocks for index in block.values()}.union(left_out)
    width, keys = named_width(names), list(blocks[0])
    shared = [index for index in range(width) if index not in taken]
    findings += [
        fault for block in blocks[1:] for i in block.values() for fault in _unit_errors(names[i])
    ]
    headings = [names[i] for i in (*shared, *blocks[0].values())] + ["Provider"] * bool(owners)

    def rows() -> Iterator[Record]:
        for line, row in body:
            if is_rule(row):  # Given a provider, it would pass for a faulty row.
                yield line, ["-"]
                continue
            row = row + [""] * (width - len(row))
            filled = [
                (number, [row[block[key]] for key in keys])
                for number, block in enumerate(blocks)
                if any(row[index].strip() for index in block.values())
            ]
            for number, own in filled or [(0, [""] * len(keys))]:
                yield (
                    line,
                    [*(row[i] for i in shared), *own, *owners[number : number + 1], *row[width:]],
                )

    return headings, rows()


def _unit_errors(heading: str, line: int | None = None) -> list[Finding]:
    named = ROW_PER_PERIOD.heading(heading)
    if named and (unit := named.column.unit) and not unit.accepts(named.unit):
        return [wrong_unit(named.column.noun, unit, heading, line)]
    return []


def _period_columns(headings: list[str]) -> list[int]:
    """The columns of a header that has a day's periods across it."""
    if len(headings) < _SHORTEST_DAY:
        return []
    numbers = {i: n for i, h in enumerate(headings) if isinstance(n := cells.read_period(h), int)}
    if len(numbers) >= _SHORTEST_DAY and list(numbers.values()) == [*range(1, len(numbers) + 1)]:
        return list(numbers)
    times = {i: time_cells.read_time(each) for i, each in enumerate(headings) if ":" in each}
    clocks = [i for i, each in times.items() if isinstance(each, ClockTime) and not each.day]
    return clocks if len(clocks) >= _SHORTEST_DAY else []


def _unpivot_periods(
    headings: list[str], periods: list[int], body: list[Record], part: Part
) -> Reshaped:
    """Each day has a row of prices and a row of volumes, and a column says which is which."""
    width = named_width(headings)
    body = [(line, row + [""] * (width - len(row))) for line, row in body]
    others = [index for index in range(width) if index not in periods]
    label = next((i for _, row in body[:10] for i in others if _measure(row[i])), None)
    if label is None:
        message = 'With periods across the page, a column must say "Price" or "Volume" on each row.'
        raise Refused.because("missing_column", message, expected=MEASURE)
    shared = [index for index in others if index != label]
    naming = [i for i in shared if ROW_PER_PERIOD.heading(headings[i])]
    pairs: list[dict[str, Record]] = []
    waiting: dict[tuple[str, ...], dict[str, Record]] = {}
    notes: list[Record] = []
    above = [""] * width
    for line, row in body:
        figures = sum(cells.is_figure(row[index]) for index in periods)
        measure = _measure(row[label])
        if measure is None and figures <= 2:  # Whether it is a note is for the table to judge.
            text = " ".join(filter(None, row))
            notes.append((line, [*[""] * len(shared), text, "", ""]))
            continue
        if measure is None:
            make = Finding.warning if row[label].strip() else Finding.error
            message = "This line is neither prices nor volumes, so it was left out."
            given = excerpt(",".join(row))
            part.findings.append(make("line_skipped", message, line=line, given=given))
            part.tally.skip(line, Skip.OTHER_SUBJECT)
            continue
        part.findings.extend(_unit_errors(row[label], line))
        above = row = [above[i] if i in naming and not c.strip() else c for i, c in enumerate(row)]
        pair = waiting.get(key := tuple(row[index] for index in naming))
        if pair is None or measure in pair:
            pairs.append(pair := {})
            waiting[key] = pair
        pair[measure] = line, row

    def rows() -> Iterator[Record]:
        for pair in pairs:
            (line, first), *second = pair.values()
            part.tally.skip(line, Skip.EMPTY)  # Unless it gives a row.
            for other_line, _ in second:
                part.tally.merge(other_line)
            both = [pair.get(key, (line, [""] * width))[1] for key in (PRICE, VOLUME)]
            spilt = [cell for row in both for cell in row[width:]]
            for index in periods:
                if any(figures := [row[index] for row in both]):
                    yield line, [*(first[i] for i in shared), headings[index], *figures, *spilt]

    records = merge(rows(), notes, key=lambda record: record[0] or 0)
    return [*(headings[i] for i in shared), "Settlement Period", "Price", "Volume"], records


def _measure(cell: str) -> str | None:
    named = ROW_PER_PERIOD.heading(cell)
    return (
        named.column.key if named and named.column.unit and not is_provider_heading(cell) else None
    )
