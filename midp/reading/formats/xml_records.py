"""From XML to records: one for each innermost element that names columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.tables import Number, Record, excerpt

_START = re.compile(r"\s*+<[?!A-Za-z]")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_ABOUT_XML = re.compile("xmlns|xsi:|xml:|i:")


@dataclass(slots=True)
class _Element:
    name: str
    line: int
    parent: "_Element | None"
    fields: dict[str, str] = field(default_factory=dict)
    text: str = ""
    has_children: bool = False
    holds_rows: bool = False
    repeated: str = ""

    def inherited(self) -> dict[str, str]:
        return (self.parent.inherited() if self.parent else {}) | self.fields


def is_xml(text: str) -> bool:
    return bool(_START.match(text))


def records(text: str, score: Callable[[Record], int]) -> list[Record]:
    """The names, then the values. If elements share lines, `line` counts them."""
    scored = cache(lambda names: score((None, list(names))))
    elements = _innermost(text)
    names = {each.name for each in elements if scored(tuple(each.fields)) > 1}
    rows = [each for each in elements if each.name in names]
    if not rows and any(len(each.fields) > 3 or each.name in ("Row", "tr") for each in elements):
        raise Refused.because(
            "wrong_file_type",
            "No element of the XML names the columns. Send one element for each row, with a child "
            "or an attribute for each column, or save the data as CSV.",
        )
    for row in rows:
        if key := excerpt(row.repeated):
            message = f'An element has "{key}" more than once. Keep only the right one.'
            raise Refused.because("repeated_key", message, line=row.line, column=key)
    keys = list(dict.fromkeys(key for row in rows for key in row.inherited()))
    limits.check_cells(len(rows), len(keys))
    own_lines = len({row.line for row in rows}) == len(rows)
    found: list[Record] = [(None, keys)] if rows else []
    for position, row in enumerate(rows, start=1):
        fields = row.inherited()
        found.append((row.line if own_lines else position, [fields.get(key, "") for key in keys]))
    return found


def _innermost(text: str) -> list[_Element]:
    from xml.parsers import expat

    parser = expat.ParserCreate()
    parser.buffer_text = True
    opened: list[_Element] = []
    found: list[_Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) >= limits.MAX_JSON_DEPTH:
            raise _bad(
                f"is nested more than {limits.MAX_JSON_DEPTH} deep", parser.CurrentLineNumber
            )
        fields = {k: _cell(v) for k, v in attributes.items() if not _ABOUT_XML.match(k)}
        parent = opened[-1] if opened else None
        opened.append(_Element(name.rpartition(":")[2], parser.CurrentLineNumber, parent, fields))

    def data(piece: str) -> None:
        if not opened[-1].has_children:
            opened[-1].text += piece

    def end(_: str) -> None:
        element = opened.pop()
        is_value = not element.has_children and (element.text.strip() or len(element.fields) < 2)
        if not is_value and not element.holds_rows:
            found.append(element)
            limits.check_rows(len(found))
        if (parent := element.parent) is None:
            return
        parent.has_children = True
        if not is_value:
            parent.holds_rows = True
            return
        if element.name in parent.fields:
            parent.repeated = element.name
        parent.fields[element.name] = _cell(element.text)
        parent.fields |= {f"{element.name} {key}": each for key, each in element.fields.items()}

    def doctype(*_: object) -> None:  # Entities can only be declared in one.
        raise _bad("declares a document type", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = data, doctype
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise _bad(f"is broken ({expat.ErrorString(error.code)})", error.lineno) from None
    return found


def _cell(text: str) -> str:
    text = text.strip()
    return Number(text) if _NUMBER.fullmatch(text) else text


def _bad(problem: str, line: int) -> Refused:
    message = f"The XML {problem}. Correct it, or download the file again if it was cut short."
    return Refused.because("bad_xml", message, line=line)
