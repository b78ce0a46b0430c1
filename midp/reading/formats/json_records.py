"""From JSON to records: rows under "data", bare, nested, one a line, or as pandas writes them."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache
from typing import TypeGuard

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.budget import Budget
from midp.reading.excerpts import excerpt
from midp.reading.formats.nested import (
    ENTRY_MEMORY,
    FIELD_MEMORY,
    NODE_MEMORY,
    USUAL_LISTS,
    Flattened,
    Node,
    flatten,
)
from midp.reading.raw_cells import Number, Record, Score

# How JSON begins: `{"`, `[{` or `[[`, but not a title in brackets such as "[Draft]". A comment or a
# code fence may come first, so that it is reported as a fault in the JSON.
_START = re.compile(
    r"""\s*+(?:(?:```|//|\#)[^\n]*+\s*+){0,20}(?:\{\s*+(?:["'}]|\Z)|\[\s*+(?:[\[\]{]|\Z))"""
)
# Everything up to the next bracket that is outside a string. The group is that bracket.
_TO_BRACKET = re.compile(r'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+")*+(.?)', re.DOTALL)
_CONTAINER_MEMORY = 300
_ITEMS_SHOWN = 10
_LONGEST_COUNT = 9
_SPACE = re.compile(r"\s*")
_SMALL_EXPONENT = re.compile(r"[eE][-+]?\d\d?\Z")  # The end of "4.1e+02".


class _Object(dict[str, object]):
    """A JSON object that knows the line on which it opens."""

    __slots__ = ("line",)
    line: int


_Frame = dict[str, _Object | list[object]]


def is_json(text: str) -> bool:
    """Whether a text begins as a JSON object, or an array of objects or arrays, does."""
    return bool(_START.match(text))


def number(text: str) -> Number:
    """Keep a JSON number digit for digit, writing out any exponent of one or two digits."""
    return Number(f"{Decimal(text):f}" if _SMALL_EXPONENT.search(text) else text)


def read(text: str, score: Score, budget: Budget | None = None) -> Flattened:
    """Read one JSON document, or several in a row, as a table. Raises Refused."""
    budget = budget or Budget()
    roots: list[Node] = []
    for document in _documents(text, budget):
        for row in _outermost(document, budget):
            roots.append(_node("", row, budget))
            limits.check_rows(len(roots))
            limits.check_cells(len(roots), len(row))
    return flatten(roots, score, budget)


def spend_on_parsing(text: str, budget: Budget) -> None:
    """Spend the memory that the text will take once parsed, judged by its punctuation."""
    containers = text.count("{") + text.count("[")
    budget.spend(len(text) + containers * _CONTAINER_MEMORY + text.count(",") * FIELD_MEMORY)


def records(text: str) -> list[Record]:
    """Return the keys and then the rows, without the notes and findings that `read` gives."""
    return read(text, lambda record: 0).records


def _documents(text: str, budget: Budget) -> Iterator[object]:
    """Parse each top-level value in turn, keeping numbers exact and refusing repeated keys."""
    lines = iter(_object_lines(text))
    spend_on_parsing(text, budget)

    def build(pairs: list[tuple[str, object]]) -> _Object:
        made = _Object(pairs)
        made.line = next(lines)
        if len(made) < len(pairs):
            key = excerpt(Counter(key for key, _ in pairs).most_common(1)[0][0])
            message = f'An object has "{key}" more than once. Keep only the right one.'
            raise Refused.because("repeated_key", message, line=made.line, column=key)
        return made

    exact = cache(number)
    decoder = json.JSONDecoder(
        object_pairs_hook=build, parse_float=exact, parse_int=exact, parse_constant=str
    )
    position, count = 0, 0
    while (gap := _SPACE.match(text, position)) and gap.end() < len(text):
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
        count += 1
        limits.check_rows(count)
        yield document


def _object_lines(text: str) -> list[int]:
    """List the line on which each object opens, in order of closing. Raises Refused.

    That is the order in which the decoder builds them. Their number and depth are checked here,
    before any is built.
    """
    lines: list[int] = []
    opened: list[int] = []
    line, count = 1, 0
    for match in _TO_BRACKET.finditer(text):
        line += text.count("\n", *match.span())
        bracket = match[1]
        if bracket in ("{", "["):
            opened.append(line)
            count += 1
            limits.check_rows(count)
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


def _outermost(document: object, budget: Budget) -> Iterable[_Object]:
    """Return a document's top-level objects, turning pandas' layouts into an object a row."""
    if _are_objects(document):
        return list(document)
    if not isinstance(document, _Object):
        raise _bad_shape()
    key = next((key for key in document if key.lower() in USUAL_LISTS), None)
    if key is None:
        frame = _as_frame(document)
        return [document] if frame is None else _from_frame(frame, document.line, budget)
    columns = document.get("columns")
    if isinstance(columns, list) and not _are_objects(document[key]):
        document[key] = _from_split(document, columns, document[key], budget)
    if not _are_objects(document[key]):
        raise _bad_shape()
    if isinstance(schema := document.get("schema"), dict) and "pandas_version" in schema:
        del document["schema"]  # It only lists the columns.
    has_objects = any(each and _are_objects(each) for each in document.values())
    return [document] if has_objects else []


def _node(name: str, source: _Object, budget: Budget, *, is_listed: bool = False) -> Node:
    """Convert an object to a node: plain values are its fields, and the rest its children."""
    budget.spend(NODE_MEMORY + len(source) * ENTRY_MEMORY)
    node = Node(name, source.line, {}, is_listed=is_listed)
    for key, value in source.items():
        if isinstance(value, _Object):
            node.children.append(_node(key, value, budget))
        elif isinstance(value, list):
            node.children += _items(key, value, source.line, budget)
        else:
            node.fields[key] = _cell(value)
    return node


def _items(name: str, items: list[object], line: int, budget: Budget) -> list[Node]:
    """Convert an array to nodes. One of plain values becomes a single cell, such as "[1, 2]"."""
    if items and not any(isinstance(each, list | dict) for each in items):
        budget.spend(NODE_MEMORY)
        return [Node(name, line, {"": f"[{', '.join(map(_cell, items[:_ITEMS_SHOWN]))}]"})]
    budget.spend(NODE_MEMORY * sum(not isinstance(each, _Object) for each in items))
    return [
        _node(name, each, budget, is_listed=True)
        if isinstance(each, _Object)
        else Node(name, line, {"": _cell(each)}, is_listed=True)
        for each in items
    ]


def _from_split(
    document: _Object, columns: list[object], rows: object, budget: Budget
) -> list[_Object]:
    """Make an object of each row of pandas' orient="split", and remove "columns" and "index"."""
    names = list(map(_cell, columns))
    del document["columns"]
    if not isinstance(rows, list) or len(set(names)) < len(names):
        raise _bad_shape()
    index = document.pop("index", None) or [""] * len(rows)
    if not isinstance(index, list) or len(index) != len(rows):
        raise _bad_shape()
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        raise _bad_shape()
    budget.spend(len(rows) * (_CONTAINER_MEMORY + len(names) * ENTRY_MEMORY))
    return [
        _object(_indexed(_cell(key), dict(zip(names, row, strict=True))).items(), document.line)
        for key, row in zip(index, rows, strict=True)
    ]


def _as_frame(document: _Object) -> _Frame | None:
    """Return a document's members if it is laid out as a pandas frame, or else None.

    A frame has two or more members, all objects or all arrays, which hold only plain values.
    """
    if len(document) < 2 or set(map(type, document.values())) not in ({_Object}, {list}):
        return None
    frame = {key: each for key, each in document.items() if isinstance(each, _Object | list)}
    for member in frame.values():
        cells = member.values() if isinstance(member, dict) else member
        if any(isinstance(cell, list | dict) for cell in cells):
            return None
    return frame


def _from_frame(frame: _Frame, line: int, budget: Budget) -> Iterator[_Object]:
    """Make an object of each row of a frame.

    Its members are rows if they are objects whose keys in the frame all begin with a digit.
    Otherwise they are columns, which is pandas' default.
    """
    if all(isinstance(each, dict) and key[:1].isdigit() for key, each in frame.items()):
        by_index = ((key, each) for key, each in frame.items() if isinstance(each, _Object))
        return (_object(_indexed(key, each).items(), each.line) for key, each in by_index)
    if len({len(each) for each in frame.values() if isinstance(each, list)}) > 1:
        raise _bad_shape()
    listed = sum(len(each) for each in frame.values() if isinstance(each, list))
    budget.spend(listed * FIELD_MEMORY)
    columns = {
        name: each if isinstance(each, dict) else {str(n): cell for n, cell in enumerate(each)}
        for name, each in frame.items()
    }
    index = dict.fromkeys(key for each in columns.values() for key in each)
    limits.check_cells(len(index), len(columns))
    rows = (_indexed(key, {name: each.get(key) for name, each in columns.items()}) for key in index)
    return (_object(row.items(), line) for row in rows)


def _indexed(key: str, row: dict[str, object]) -> dict[str, object]:
    """Add a row's index as "timestamp" if it is too long to be a count.

    A frame that is indexed by time has the instants nowhere else.
    """
    return {"timestamp": key} | row if len(key) > _LONGEST_COUNT else row


def _object(pairs: Iterable[tuple[str, object]], line: int) -> _Object:
    made = _Object(pairs)
    made.line = line
    return made


def _are_objects(value: object) -> TypeGuard[list[_Object]]:
    return isinstance(value, list) and all(isinstance(row, _Object) for row in value)


def _bad_shape() -> Refused:
    return Refused.because(
        "bad_json_shape",
        'The JSON is not a list of rows. Send an array, bare or under "data", with one object '
        "for each row.",
        expected='{"data": [{...}, {...}]}',
    )


def _cell(value: object) -> str:
    """Return a value as a cell's text. A number is already text, as a Number."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return "[...]" if isinstance(value, list) else "{...}"
