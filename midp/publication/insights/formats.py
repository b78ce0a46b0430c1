"""Write a response as JSON, CSV or XML, a row at a time and with every digit of each Decimal."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from typing import NamedTuple
from xml.sax.saxutils import escape

from midp.common.output.spreadsheets import csv_lines

Value = str | int | bool | Decimal | None


class ResponseBody(NamedTuple):
    """What a route answers, in any format. Each row has a value for each of `fields`, in order."""

    fields: Sequence[str]
    rows: Iterable[Sequence[Value]]
    dataset: str | None = None  # Named in the metadata, where a route has any.
    bare: bool = False  # JSON is then an array with nothing around it.


# Values recur, so their JSON is cached. The cache is typed, or it could take True for 1.
_dumps = lru_cache(maxsize=256, typed=True)(json.dumps)


def _literal(value: Value) -> str:
    """Return a value as JSON text, with a Decimal as a number."""
    # Python's json module has no way to write a Decimal as a number.
    return f"{value:f}" if isinstance(value, Decimal) else _dumps(value)


def _capitalised(fields: Sequence[str]) -> list[str]:
    return [field[0].upper() + field[1:] for field in fields]


def _json(body: ResponseBody) -> Iterator[str]:
    metadata = f'"metadata":{{"datasets":[{_dumps(body.dataset)}]}},' if body.dataset else ""
    yield "[" if body.bare else f'{{{metadata}"data":['
    template = "{" + ",".join(f'"{field}":%s' for field in body.fields) + "}"
    for index, row in enumerate(body.rows):
        yield ("," if index else "") + template % tuple(map(_literal, row))
    yield "]" if body.bare else "]}"


def _csv(body: ResponseBody) -> Iterator[str]:
    rows = ([_literal(x) if isinstance(x, bool) else x for x in row] for row in body.rows)
    return csv_lines(chain([_capitalised(body.fields)], rows))


def _xml(body: ResponseBody) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="utf-8"?><Response>'
    if body.dataset:
        yield f"<Metadata><Datasets><Dataset>{body.dataset}</Dataset></Datasets></Metadata>"
    yield "<Data>"
    tags = _capitalised(body.fields)
    for row in body.rows:
        cells = (
            f"<{tag}>{escape(value) if isinstance(value, str) else _literal(value)}</{tag}>"
            for tag, value in zip(tags, row, strict=True)
            if value is not None
        )
        yield f"<Row>{''.join(cells)}</Row>"
    yield "</Data></Response>"


# The media type and the writer for each value of `format`.
WRITERS: dict[str, tuple[str, Callable[[ResponseBody], Iterator[str]]]] = {
    "json": ("application/json", _json),
    "csv": ("text/csv", _csv),
    "xml": ("application/xml", _xml),
}
