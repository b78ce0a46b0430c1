"""From JSON to records: `{"data": [...]}`, a bare array, or one object a line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from typing import Any

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.tables import Number, Record, excerpt

# Not a title or a heading in brackets, such as "[Draft]".
# A comment or a code fence before it is a fault in the JSON, and is reported as one.
_START = re.compile(
    r"""\s*+(?:(?:```|//|\#)[^\n]*+\s*+){0,20}(?:\{\s*+(?:["'}]|\Z)|\[\s*+(?:[\[\]{]|\Z))"""
)
_TO_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+(.?)', re.DOTALL)
_BETWEEN = re.compile(r"\s*")
_SMALL_EXPONENT = re.compile(r"[eE][-+]?\d\d?\Z")


class _Object(dict[str, Any]):
    __slots__ = ("line",)
    line: int


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def number(text: str) -> Number:
    """A JSON number, digit for digit, with any ordinary exponent written out."""
    return Number(f"{Decimal(text):f}" if _SMALL_EXPONENT.search(text) else text)


def records(text: str) -> list[Record]:
    """The keys, then the values of each object. If objects share lines, `line` counts objects."""
    objects = [row for document in _documents(text) for row in _rows(document)]
    if not objects:
        raise Refused.because("no_rows", "The JSON holds no rows. Check the range downloaded.")
    keys = list(dict.fromkeys(key for row in objects for key in row))
    limits.check_cells(len(objects), len(keys))
    own_lines = len({row.line for row in objects}) == len(objects)
    found: list[Record] = [(None, keys)]
    found += (
        (row.line if own_lines else position, [_cell(row.get(key)) for key in keys])
        for position, row in enumerate(objects, start=1)
    )
    return found


def _documents(text: str) -> Iterator[Any]:
    lines = iter(_object_lines(text))

    def build(pairs: list[tuple[str, Any]]) -> _Object:
        made = _Object(pairs)
        made.line = next(lines)
        if len(made) < len(pairs):
            key = excerpt(Counter(key for key, _ in pairs).most_common(1)[0][0])
            message = f'An object has "{key}" more than once. Keep only the right one.'
            raise Refused.because("repeated_key", message, line=made.line, column=key)
        return made

    read = cache(number)
    decoder = json.JSONDecoder(
        object_pairs_hook=build, parse_float=read, parse_int=read, parse_constant=str
    )
    position, count = 0, 0
    while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise Refused.because(
                "bad_json",
                f"The JSON breaks at character {error.colno} of the line ({error.msg}). Correct "
                "it, or download the file again if it was cut short.",
                line=error.lineno,
                given=excerpt(text[error.pos : error.pos + 80]),
            ) from None
        limits.check_rows(count := count + 1)
        yield document


def _object_lines(text: str) -> list[int]:
    """The line on which each object opens, in order of closing. Checks the limits on the way."""
    lines: list[int] = []
    opened: list[int] = []
    line, count = 1, 0
    for match in _TO_BRACKET.finditer(text):
        line += text.count("\n", *match.span())
        bracket = match[1]
        if bracket in ("{", "["):
            opened.append(line)
            limits.check_rows(count := count + 1)
            if len(opened) > limits.MAX_JSON_DEPTH:
                raise Refused.because(
                    "json_too_deep",
                    f"The JSON is nested more than {limits.MAX_JSON_DEPTH} deep. Send an array "
                    "with one flat object for each row.",
                    line=line,
                )
        elif bracket == "}" and opened:
            lines.append(opened.pop())
        elif bracket == "]" and opened:
            opened.pop()
        else:  # The end, or a fault that the decoder will name.
            break
    return lines


def _rows(document: Any) -> list[_Object]:
    if isinstance(document, _Object):
        document = next(
            (value for key, value in document.items() if key.lower() == "data"), [document]
        )
    if isinstance(document, list) and all(isinstance(row, _Object) for row in document):
        return document
    raise Refused.because(
        "bad_json_shape",
        'The JSON is not a list of rows. Send an array, bare or under "data", with one object '
        "for each row.",
        expected='{"data": [{...}, {...}]}',
    )


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return "[...]" if isinstance(value, list) else "{...}"
