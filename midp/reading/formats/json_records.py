"""From JSON to records: rows under "data", bare, nested, one a line, or as pandas writes them."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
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
_ROWS_UNDER = ("data", "rows", "results")
_LONGEST_COUNT = 9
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
    objects: list[_Object] = []
    for row in (row for document in _documents(text) for row in _rows(document)):
        objects.append(row)
        limits.check_rows(len(objects))
        limits.check_cells(len(objects), len(row))
    if not objects:
        return []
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


def _rows(document: Any) -> Iterator[_Object]:
    if _are_objects(document):
        return (row for each in document for row in _flattened(each))
    if not isinstance(document, _Object):
        raise _bad_shape()
    key = next((key for key in document if key.lower() in _ROWS_UNDER), None)
    if key is None:
        return _from_frame(document) if _is_frame(document) else _flattened(document)
    rows, names = document[key], document.get("columns")
    if isinstance(names, list) and isinstance(rows, list) and not _are_objects(rows):
        # pandas, orient="split"
        if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
            raise _bad_shape()
        if len(set(names := list(map(_cell, names)))) < len(names):
            raise _bad_shape()
        rows = [_object(zip(names, row, strict=True), document.line) for row in rows]
    if not _are_objects(rows):
        raise _bad_shape()
    return _beneath(document, rows)


def _flattened(row: _Object) -> Iterator[_Object]:
    """An object that holds one list of objects stands for each of them, as a day its periods."""
    lists = [each for each in row.values() if type(each) is list and each and _are_objects(each)]
    return _beneath(row, lists[0]) if len(lists) == 1 else iter([row])


def _beneath(parent: _Object, rows: list[_Object]) -> Iterator[_Object]:
    shared = {key: value for key, value in parent.items() if not isinstance(value, list | dict)}
    for row in (row for each in rows for row in _flattened(each)):
        if not shared:
            yield row
            continue
        # Where both name something, the outer one stays, under a name that will be noticed.
        outer = {f"outer {k}" if row.get(k, v) != v else k: v for k, v in shared.items()}
        yield _object((outer | row).items(), row.line)


def _is_frame(document: _Object) -> bool:
    kinds = set(map(type, document.values()))
    return (
        len(document) > 1
        and kinds in ({_Object}, {list})
        and not any(
            isinstance(cell, list | dict)
            for each in document.values()
            for cell in (each.values() if isinstance(each, dict) else each)
        )
    )


def _from_frame(frame: _Object) -> Iterator[_Object]:
    """An object for each row, by index; or for each column, which is pandas' default."""
    if all(isinstance(each, dict) and key[:1].isdigit() for key, each in frame.items()):
        return (_object(_indexed(key, each).items(), each.line) for key, each in frame.items())
    if len({len(each) for each in frame.values() if isinstance(each, list)}) > 1:
        raise _bad_shape()
    columns = {
        name: each if isinstance(each, dict) else {str(n): cell for n, cell in enumerate(each)}
        for name, each in frame.items()
    }
    index = dict.fromkeys(key for each in columns.values() for key in each)
    limits.check_cells(len(index), len(columns))
    rows = (_indexed(key, {name: each.get(key) for name, each in columns.items()}) for key in index)
    return (_object(row.items(), frame.line) for row in rows)


def _indexed(key: str, row: dict[str, Any]) -> dict[str, Any]:
    """A frame indexed by time has the instants nowhere else."""
    return {"timestamp": key} | row if len(key) > _LONGEST_COUNT else row


def _object(pairs: Iterable[tuple[str, Any]], line: int) -> _Object:
    made = _Object(pairs)
    made.line = line
    return made


def _are_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, _Object) for row in value)


def _bad_shape() -> Refused:
    return Refused.because(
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
