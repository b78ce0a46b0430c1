"""From XML to records. An element with a text of its own is a field of the one that holds it."""

import re

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.budget import Budget, size_of_texts
from midp.reading.formats.nested import FIELD_MEMORY, NODE_MEMORY, Flattened, Node, flatten
from midp.reading.raw_cells import Number, Record, Score

_START = re.compile(r"\s*+<[?!A-Za-z]")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_ABOUT_XML = re.compile("xmlns|xsi:|xml:|i:")
_ATTRIBUTE_MEMORY = 300
_LONGEST_REPEAT = 500
# Spreadsheets and pages that are saved as XML, by their outermost element and one inside it.
_DOCUMENTS = {
    ("Workbook", "Worksheet"): "an Excel 2003 XML spreadsheet",
    ("document", "body"): "a flat OpenDocument spreadsheet",
    ("html", "body"): "a web page",
    ("table", "tr"): "a web page",
    ("table", "tbody"): "a web page",
}


def is_xml(text: str) -> bool:
    return bool(_START.match(text))


def read(text: str, score: Score, budget: Budget | None = None) -> Flattened:
    budget = budget or Budget()
    comments: list[str] = []
    found = flatten(_elements(text, comments, budget), score, budget)
    # One that holds markup is rows which have been taken out.
    found.notes += [(None, [each]) for each in comments if "<" not in each]
    return found


def records(text: str, score: Score) -> list[Record]:
    """The names, then the values, without what `read` says of the rest of the file."""
    return read(text, score).records


def _elements(text: str, comments: list[str], budget: Budget) -> list[Node]:
    from xml.parsers import expat

    # The parser copies the text, and makes all of an element's attributes before it reports any.
    elements = text.count("<") - text.count("</")
    budget.spend(2 * len(text) + elements * FIELD_MEMORY + text.count("=") * _ATTRIBUTE_MEMORY)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    document = Node("", 0, {})
    opened = [document]
    texts: list[list[str]] = [[]]
    is_parent = [True]
    count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) > limits.MAX_JSON_DEPTH:
            raise _bad(
                f"is nested more than {limits.MAX_JSON_DEPTH} deep", parser.CurrentLineNumber
            )
        if len(opened) == 2:
            _refuse_documents(opened[1].name, name)
        fields = {k: _cell(v) for k, v in attributes.items() if not _ABOUT_XML.match(k)}
        is_parent[-1] = True
        opened.append(Node(name.rpartition(":")[2], parser.CurrentLineNumber, fields))
        texts.append([])
        is_parent.append(False)

    def data(piece: str) -> None:
        if texts[-1] or not piece.isspace():
            texts[-1].append(piece)

    def end(_: str) -> None:
        nonlocal count
        node, cell, has_children = opened.pop(), _cell("".join(texts.pop())), is_parent.pop()
        if not has_children and (cell or len(node.fields) < 2) and len(opened) > 1:
            if node.fields:  # Each is given a copy of the element's name.
                budget.spend(len(node.fields) * size_of_texts([node.name]))
            _add_field(opened[-1], node, cell)
            return
        if cell:
            node.fields["text"] = cell
        budget.spend(NODE_MEMORY)
        opened[-1].children.append(node)
        limits.check_rows(count := count + 1)

    def comment(said: str) -> None:
        budget.spend(NODE_MEMORY)
        comments.append(said)

    def doctype(*_: object) -> None:  # Entities can only be declared in one.
        raise _bad("declares a document type", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = data, doctype
    parser.CommentHandler = comment
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise _bad(f"is broken ({expat.ErrorString(error.code)})", error.lineno) from None
    return document.children


def _add_field(parent: Node, leaf: Node, cell: str) -> None:
    if leaf.name in parent.fields:
        parent.repeated = leaf.name
        cell = f"{parent.fields[leaf.name][:_LONGEST_REPEAT]}; {cell}"
    parent.fields[leaf.name] = cell
    parent.fields |= {f"{leaf.name} {key}": each for key, each in leaf.fields.items()}


def _refuse_documents(root: str, child: str) -> None:
    if document := _DOCUMENTS.get((root, child.rpartition(":")[2])):
        message = f"The file is {document}. Open it in a spreadsheet, and save it as xlsx or CSV."
        raise Refused.because("wrong_file_type", message)


def _cell(text: str) -> str:
    text = text.strip()
    return Number(text) if _NUMBER.fullmatch(text) else text


def _bad(problem: str, line: int) -> Refused:
    message = f"The XML {problem}. Correct it, or download the file again if it was cut short."
    return Refused.because("bad_xml", message, line=line)
