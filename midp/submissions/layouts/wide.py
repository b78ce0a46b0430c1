"""Reshape wide reports so that they have one row for each provider and period.

A wide report has a column for each period, or a price and a volume column for each provider, or its
columns repeated side by side. A "measure" is the price or the volume.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from heapq import merge

from midp.common.findings import Finding, Refused
from midp.reading import cells, time_cells
from midp.reading.excerpts import excerpt
from midp.reading.file_kinds import WIDEST_HEADER, Reshaped
from midp.reading.non_rows import is_rule
from midp.reading.raw_cells import Record, named_width
from midp.reading.records import Part
from midp.reading.tally import Skip
from midp.reading.time_cells import ClockTime
from midp.reading.undeclared_columns import ignored_column_warning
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
_SHORTEST_DAY = 46  # Periods.
_NUMBERED = re.compile(r"(?:\.|_|\.\.\.)\d\d?$")  # How pandas and R tell equal headings apart.

Block = dict[str, int]  # Positions by field, for one provider or one repeat of the table.
_Pair = dict[str, Record]  # A day's line of prices and line of volumes, by measure.


def score(record: Record) -> int:
    """Return how many columns a record names as the header of a wide report, or 0 if it is not."""
    row = record[1][:WIDEST_HEADER]
    if _period_columns(row):
        return 4  # The date, period, price and volume.
    measures = {measure for _, measure in filter(None, map(_provider_and_measure, row))}
    return ROW_PER_PERIOD.score(record) + len(measures) if len(measures) > 1 else 0


def is_provider_heading(heading: str) -> bool:
    """Return whether a heading names a provider and a measure, as "APXMIDP Price" does."""
    return _provider_and_measure(heading) is not None


def reshape(headings: list[str], body: Iterable[Record], part: Part) -> Reshaped:
    """Return a wide table's headings and records with a row for each provider and period.

    Any other table is returned as it is. Faults are added to the part's findings.
    """
    findings = part.findings
    if periods := _period_columns(headings):
        records = list(part.budget.making_room(body, len(headings)))
        return _unpivot_periods(headings, periods, records, part)
    ordinary = {
        heading.column.key: index
        for index, heading in ROW_PER_PERIOD.recognised(headings)
        if not is_provider_heading(headings[index])
    }
    by_provider: defaultdict[str, Block] = defaultdict(dict)
    for index, heading in enumerate(headings):
        if found := _provider_and_measure(heading):
            provider, measure = found
            if measure in by_provider[provider]:
                return headings, body  # The table will report the repeated column.
            by_provider[provider][measure] = index
    providers, blocks = list(by_provider), list(by_provider.values())
    are_pairs = bool(blocks) and all(len(block) == 2 for block in blocks)
    if are_pairs and PROVIDER not in ordinary and (len(providers) > 1 or PRICE not in ordinary):
        # Beside each provider's own, a price or a volume with no provider is taken for a blend.
        blend = [ordinary[key] for key in (PRICE, VOLUME) if key in ordinary]
        findings += [ignored_column_warning(headings[index]) for index in blend]
        names = [_without_provider(heading) for heading in headings]
        return _stack_blocks(names, blocks, body, findings, providers, left_out=blend)
    names = [_NUMBERED.sub("", heading) for heading in headings]
    if blocks := _repeated_blocks(names):
        return _stack_blocks(names, blocks, body, findings, providers=[], left_out=[])
    return headings, body


def _provider_and_measure(heading: str) -> tuple[str, str] | None:
    """Return the provider and the measure that a heading such as "APXMIDP Price" names, or None."""
    mention = next(cells.providers_in(heading[:100]), None)
    if mention is None:
        return None
    named = ROW_PER_PERIOD.heading(_without_provider(heading))
    if named and named.column.unit and (provider := cells.provider_named(mention[0])):
        return provider, named.column.key
    return None


def _without_provider(heading: str) -> str:
    mention = next(cells.providers_in(heading[:100]), None)
    return heading.replace(mention[0], "").strip(" _-") if mention else heading


def _repeated_blocks(names: list[str]) -> list[Block]:
    """Return a block for each side-by-side repeat of the table, or [] if it does not repeat.

    Each repeat must have a price, a volume, and a provider, date, period or start of its own.
    """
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
    providers: list[str],
    left_out: list[int],
) -> Reshaped:
    """Turn blocks of columns that stand side by side into a row for each block that is filled.

    Columns in no block are copied to every row, except those `left_out`. `providers` has each
    block's provider if the headings name them, and is otherwise empty.
    """
    taken = {index for block in blocks for index in block.values()}.union(left_out)
    width, keys = named_width(names), list(blocks[0])
    shared = [index for index in range(width) if index not in taken]
    for block in blocks[1:]:  # The first block's headings are kept, so the table checks its units.
        for index in block.values():
            findings += _unit_errors(names[index])
    headings = [names[i] for i in (*shared, *blocks[0].values())]
    if providers:
        headings.append("Provider")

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
                provider = [providers[number]] if providers else []
                yield line, [*(row[i] for i in shared), *own, *provider, *row[width:]]

    return headings, rows()


def _unit_errors(heading: str, line: int | None = None) -> list[Finding]:
    """Return an error if a price or volume heading names the wrong unit."""
    named = ROW_PER_PERIOD.heading(heading)
    if named and (unit := named.column.unit) and not unit.accepts(named.unit):
        return [wrong_unit(named.column.noun, unit, heading, line)]
    return []


def _period_columns(headings: list[str]) -> list[int]:
    """Return the positions of headings that are a day's periods, by number or time, or []."""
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
    """Turn a table with a column for each period into one with a row for each.

    Each day has a line of prices and a line of volumes, and a column says which is which.
    `periods` are the positions of the periods' columns.
    """
    width = named_width(headings)
    body = [(line, row + [""] * (width - len(row))) for line, row in body]
    others = [index for index in range(width) if index not in periods]
    label = next((i for _, row in body[:10] for i in others if _measure(row[i])), None)
    if label is None:
        message = 'With periods across the page, a column must say "Price" or "Volume" on each row.'
        raise Refused.because("missing_column", message, expected=MEASURE)
    shared = [index for index in others if index != label]
    identifying = [index for index in shared if ROW_PER_PERIOD.heading(headings[index])]
    pairs, notes = _pair_lines(body, part, periods=periods, label=label, identifying=identifying)

    def rows() -> Iterator[Record]:
        for pair in pairs:
            (line, first), *second = pair.values()
            part.tally.skip(line, Skip.EMPTY)  # Unless it gives a row.
            for other_line, _ in second:
                part.tally.merge(other_line)
            both = [pair[key][1] if key in pair else [""] * width for key in (PRICE, VOLUME)]
            beyond_header = [cell for row in both for cell in row[width:]]
            for index in periods:
                figures = [row[index] for row in both]
                if any(figures):
                    place = [*(first[i] for i in shared), headings[index]]
                    yield line, [*place, *figures, *beyond_header]

    note_records = [(line, [*[""] * len(shared), text, "", ""]) for line, text in notes]
    records = merge(rows(), note_records, key=lambda record: record[0] or 0)
    return [*(headings[i] for i in shared), "Settlement Period", "Price", "Volume"], records


def _pair_lines(
    body: list[Record], part: Part, *, periods: list[int], label: int, identifying: list[int]
) -> tuple[list[_Pair], list[tuple[int | None, str]]]:
    """Match each line of prices with its line of volumes. Return the pairs, and any notes by line.

    `label` is the column that says which a line is. The lines of a pair agree in the `identifying`
    columns, such as the date, where an empty cell repeats the one above it.
    """
    pairs: list[_Pair] = []
    latest: dict[tuple[str, ...], _Pair] = {}
    notes: list[tuple[int | None, str]] = []
    above = dict.fromkeys(identifying, "")
    for line, row in body:
        measure = _measure(row[label])
        if measure is None:
            if sum(cells.is_figure(row[index]) for index in periods) <= 2:
                # Whether it really is a note is for the table to judge.
                notes.append((line, " ".join(filter(None, row))))
            else:
                _skip_other_measure(line, row, part, is_labelled=bool(row[label].strip()))
            continue
        part.findings.extend(_unit_errors(row[label], line))
        above |= {index: row[index] for index in identifying if row[index].strip()}
        key = tuple(above.values())
        if key not in latest or measure in latest[key]:
            latest[key] = {}
            pairs.append(latest[key])
        latest[key][measure] = line, [above.get(index, cell) for index, cell in enumerate(row)]
    return pairs, notes


def _skip_other_measure(line: int | None, row: list[str], part: Part, *, is_labelled: bool) -> None:
    """Leave out a line of other figures: with a warning, or an error if it has no label."""
    make_finding = Finding.warning if is_labelled else Finding.error
    message = "This line is neither prices nor volumes, so it was left out."
    given = excerpt(",".join(row))
    part.findings.append(make_finding("line_skipped", message, line=line, given=given))
    part.tally.skip(line, Skip.OTHER_SUBJECT)


def _measure(cell: str) -> str | None:
    """Return PRICE or VOLUME if a cell names one without a provider, and otherwise None."""
    named = ROW_PER_PERIOD.heading(cell)
    return (
        named.column.key if named and named.column.unit and not is_provider_heading(cell) else None
    )
