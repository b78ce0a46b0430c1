"""Finding the header among a file's records, and what each of its columns holds."""

import re
from typing import NamedTuple

from midp.findings import Finding, Refused
from midp.submissions.readers.tables import Field, Record, Table, excerpt, named_width

SEARCH_DEPTH = 50
EXAMPLE = "Settlement Date,Settlement Period,Provider,Price,Volume"

_REQUIRED = {Field.PERIOD: "Settlement Period", Field.PRICE: "Price", Field.VOLUME: "Volume"}

# Matched against a heading's lower-case letters and digits.
_INDEX = "(?:marketindex|market|index|mid)?"
_UNIT = "(?:in)?(?P<unit>(?:gbp|pounds?|eur|euros?|usd|pence|p)?(?:per)?(?:[kmg]wh?)?)"
_NAMES = {
    Field.PROVIDER: re.compile(f"(?:{_INDEX}(?:data)?provider|midp)(?:id|identifier|name)?"),
    Field.DATE: re.compile("(?:settlement|sett)?date|settlementday|sd"),
    Field.PERIOD: re.compile("(?:settlement|sett)?period(?:id|no|number)?|sp"),
    Field.PRICE: re.compile(f"{_INDEX}price{_UNIT}"),
    Field.VOLUME: re.compile(f"{_INDEX}vol(?:ume)?{_UNIT}"),
    Field.START: re.compile("(?:period)?start(?:time)?(?:utc|gmt)?"),
}
_UNITS = {
    Field.PRICE: ("£/MWh", re.compile("(?:gbp|pounds?)?(?:per)?(?:mwh)?")),
    Field.VOLUME: ("MWh", re.compile("(?:mwh)?")),
}
_CURRENCIES = str.maketrans({"€": "eur", "$": "usd"})


class _Heading(NamedTuple):
    field: Field
    unit: str


def score(record: Record) -> int:
    """How many of our fields a record names."""
    return len({heading.field for heading in map(_recognise, record[1][:256]) if heading})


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
        and all(re.search(r"\d", cells[columns[field]]) for field in _REQUIRED)
    ]
    return Table(headings, columns, body, findings + stranded)


def _recognise(cell: str) -> _Heading | None:
    name = re.sub("[^a-z0-9]", "", cell[:100].lower().translate(_CURRENCIES))
    for field, pattern in _NAMES.items():
        if match := pattern.fullmatch(name):
            return _Heading(field, match.groupdict().get("unit", ""))
    return None


def _columns(headings: list[str], line: int | None) -> tuple[dict[Field, int], list[Finding]]:
    columns: dict[Field, int] = {}
    faults = []
    for index, text in enumerate(headings):
        if not (heading := _recognise(text)):
            continue
        place = {"line": line, "column": excerpt(text), "given": excerpt(text)}
        if (first := columns.setdefault(heading.field, index)) != index:
            faults.append(
                Finding.error(
                    "repeated_column",
                    f"Columns {first + 1} and {index + 1} both look like the "
                    f"{heading.field.replace('_', ' ')}. Remove or rename one of them.",
                    **place,
                )
            )
        elif heading.unit:
            unit, spellings = _UNITS[heading.field]
            if not spellings.fullmatch(heading.unit):
                faults.append(
                    Finding.error(
                        "wrong_unit",
                        f"The {heading.field} must be in {unit}. Convert the values and correct "
                        "the heading.",
                        expected=unit,
                        **place,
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
        if field not in columns
    ]
    return columns, faults


def _no_header(records: list[Record]) -> Finding:
    line, cells = records[0] if records else (None, [])
    return Finding.error(
        "no_header",
        f'No line names the columns. Send a CSV file with a header such as "{EXAMPLE}".',
        line=line,
        given=excerpt(",".join(cells)),
        expected=EXAMPLE,
    )
