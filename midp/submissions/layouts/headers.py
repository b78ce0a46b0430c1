"""Finding the header among a file's records, and what each of its columns holds."""

import re
from typing import NamedTuple

from midp.common.findings import Finding, Refused
from midp.reading.tables import SEARCH_DEPTH, Record, excerpt, letters, named_width
from midp.submissions.layouts.table import Field, Table

EXAMPLE = "Settlement Date,Settlement Period,Provider,Price,Volume"

_REQUIRED = {Field.PERIOD: "Settlement Period", Field.PRICE: "Price", Field.VOLUME: "Volume"}

# Matched against a heading's lower-case letters and digits.
_INDEX = "(?:marketindex|market|index|mid)?"
_UNIT = "(?:in)?(?P<unit>(?:gbp|pounds?|eur|euros?|usd|pence|p)?(?:per)?(?:[kmg]wh?)?)"
_PLAIN_UNIT = re.compile(_UNIT)
_NAMES = {
    Field.PROVIDER: re.compile(f"(?:{_INDEX}(?:data)?provider|midp)(?:id|identifier|name|code)?"),
    Field.DATE: re.compile(
        "(?:(?:settlement|sett?l?)?date|settlementday|sd)(?:ddmmyyyy|yyyymmdd|local|uk)?"
    ),
    Field.PERIOD: re.compile("(?:(?:settlement|sett?l?)?period|sp)(?:id|no|num|number|148|150)?"),
    Field.PRICE: re.compile(f"(?:{_INDEX}price|mip){_UNIT}"),
    Field.VOLUME: re.compile(f"(?:{_INDEX}vol(?:ume)?|miv){_UNIT}"),
    Field.START: re.compile(
        "(?:settlementperiod|period|delivery)?start(?:time|datetime)?(?:ofperiod)?(?:utc|gmt)?"
    ),
}
# Taken only when no heading has one of the names above, as they could also mean something else.
_OTHER_NAMES = {
    Field.PROVIDER: re.compile("exchange"),
    Field.DATE: re.compile("day|delivery(?:date|day)"),
    Field.PERIOD: re.compile("(?:halfhour|hh)(?:period|no|number)?"),
    Field.PRICE: re.compile(f"(?:apx|n2ex|epex|average|avg|traded)price{_UNIT}"),
    Field.VOLUME: re.compile(f"(?:(?:apx|n2ex|epex|total|traded)volume|quantity|qty){_UNIT}"),
}
_UNITS = {
    Field.PRICE: ("£/MWh", re.compile("(?:gbp|pounds?)?(?:per)?(?:mwh)?")),
    Field.VOLUME: ("MWh", re.compile("(?:mwh)?")),
}


class _Heading(NamedTuple):
    field: Field
    unit: str


def score(record: Record) -> int:
    """How many of our fields a record names."""
    return len({heading.field for _, heading in _recognised(record[1][:256])})


def tabulate(records: list[Record], findings: list[Finding]) -> Table:
    """Drop what stands above the header, and name the columns of the rest."""
    scores = [score(record) for record in records[:SEARCH_DEPTH]]
    if max(scores, default=0) < 2:
        raise Refused([*findings, _no_header(records)])
    # The first full header, so that a later one cannot hide the rows above it.
    position = next((i for i, n in enumerate(scores) if n > 3), scores.index(max(scores)))
    line, headings = records[position]
    width = named_width(headings)
    columns, faults = _columns(headings, line)
    if faults:
        raise Refused(findings + faults)

    body = [record for record in records[position + 1 :] if record[1] != headings]
    for _, cells in body:
        if len(cells) < width:
            cells.extend([""] * (width - len(cells)))
    stranded = [
        Finding.error(
            "row_above_header",
            f"This line looks like data, but the header is on line {line}. Move the header up.",
            line=above,
        )
        for above, cells in records[:position]
        if len(cells) >= width
        and all(re.search(r"\d", cells[columns[field]]) for field in _REQUIRED.keys() & columns)
    ]
    return Table(headings, columns, body, findings + stranded)


def unit_in(cell: str) -> str:
    """The unit that a cell under the header names, as in "(£/MWh)", or nothing."""
    match = _PLAIN_UNIT.fullmatch(letters(cell))
    return match["unit"] if match else ""


def unit_faults(field: Field, unit: str, text: str, line: int | None) -> list[Finding]:
    if not unit or _UNITS[field][1].fullmatch(unit):
        return []
    expected = _UNITS[field][0]
    return [
        Finding.error(
            "wrong_unit",
            f"The {field} must be in {expected}. Convert the values and correct the heading.",
            line=line,
            column=excerpt(text),
            given=excerpt(text),
            expected=expected,
        )
    ]


def _recognised(headings: list[str]) -> list[tuple[int, _Heading]]:
    names = list(enumerate(map(letters, headings)))
    found: list[tuple[int, _Heading]] = []
    for patterns in (_NAMES, _OTHER_NAMES):
        taken = {heading.field for _, heading in found}
        found += [
            (index, _Heading(field, match.groupdict().get("unit", "")))
            for field, pattern in patterns.items()
            if field not in taken
            for index, name in names
            if (match := pattern.fullmatch(name))
        ]
    return sorted(found)


def _columns(headings: list[str], line: int | None) -> tuple[dict[Field, int], list[Finding]]:
    columns: dict[Field, int] = {}
    faults = []
    for index, heading in _recognised(headings):
        text = headings[index]
        if (first := columns.setdefault(heading.field, index)) == index:
            faults += unit_faults(heading.field, heading.unit, text, line)
            continue
        faults.append(
            Finding.error(
                "repeated_column",
                f"Columns {first + 1} and {index + 1} both look like the "
                f"{heading.field.replace('_', ' ')}. Remove or rename one of them.",
                line=line,
                column=excerpt(text),
                given=excerpt(text),
            )
        )
    faults += [
        Finding.error(
            "missing_column",
            f'The header has no {name} column. Add one, or head the right column "{name}".',
            line=line,
            given=excerpt(",".join(headings)),
            expected=name,
        )
        for field, name in _REQUIRED.items()
        if field not in columns and not (field is Field.PERIOD and Field.START in columns)
    ]
    return columns, faults


def _no_header(records: list[Record]) -> Finding:
    line, cells = records[0] if records else (None, [])
    return Finding.error(
        "no_header",
        f'No line names the columns. Begin the rows with a header such as "{EXAMPLE}".',
        line=line,
        given=excerpt(",".join(cells)),
        expected=EXAMPLE,
    )
