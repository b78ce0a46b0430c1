"""From XML to records. An element with a text of its own is a field of the one that holds it."""

import re

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.budget import Budget, size_of_texts
from midp.reading.formats.nested import FIELD_MEMORY, NODE_MEMORY, Flattened, Node, flatten
from midp.reading.raw_cells import Number, Record, Score

_START = re.compile(r"\s*+<[?!A-Za-z]")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_ABOUT_XML = re.compile("xmlns|xsi:|xml:|i:")  # Attributes that hold no data, such as xsi:nil.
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
    """Whether a text begins with a tag, a declaration or a comment."""
    return bool(_START.match(text))


def read(text: str, score: Score, budget: Budget | None = None) -> Flattened:
    """Read XML as a table, with its comments as notes. Raises Refused."""
    budget = budget or Budget()
    builder = _TreeBuilder(budget)
    found = flatten(builder.parse(text), score, budget)
    # A comment that holds markup is rows which have been taken out.
    found.notes += [(None, [each]) for each in builder.comments if "<" not in each]
    return found


def records(text: str, score: Score) -> list[Record]:
    """Return the names and then the rows, without the notes and findings that `read` gives."""
    return read(text, score).records


class _TreeBuilder:
    """Parses XML into nodes, and collects its comments.

    An element with no children is a field of its parent, unless it is the root, or has no text and
    two or more attributes.
    """

    def __init__(self, budget: Budget) -> None:
        from xml.parsers import expat

        self.budget = budget
        self.comments: list[str] = []
        self._node_count = 0
        # Three stacks, with an entry for the document and then for each open element.
        self._opened = [Node("", 0, {})]
        self._texts: list[list[str]] = [[]]
        self._has_children = [True]
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.CommentHandler = self._add_text, self._add_comment
        parser.StartDoctypeDeclHandler = self._refuse_doctype

    def parse(self, text: str) -> list[Node]:
        """Return the root element, in a list. Raises Refused."""
        from xml.parsers import expat

        # The parser copies the text, and makes all of an element's attributes before reporting any.
        elements, attributes = text.count("<") - text.count("</"), text.count("=")
        self.budget.spend(2 * len(text) + elements * FIELD_MEMORY + attributes * _ATTRIBUTE_MEMORY)
        try:
            self._parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            raise _bad_xml(f"is broken ({expat.ErrorString(error.code)})", error.lineno) from None
        return self._opened.pop().children

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        opened, line = self._opened, self._parser.CurrentLineNumber
        if len(opened) > limits.MAX_JSON_DEPTH:
            raise _bad_xml(f"is nested more than {limits.MAX_JSON_DEPTH} deep", line)
        if len(opened) == 2:
            _refuse_documents(opened[1].name, name)
        fields = {k: _cell(v) for k, v in attributes.items() if not _ABOUT_XML.match(k)}
        self._has_children[-1] = True
        opened.append(Node(name.rpartition(":")[2], line, fields))
        self._texts.append([])
        self._has_children.append(False)

    def _add_text(self, piece: str) -> None:
        if self._texts[-1] or not piece.isspace():
            self._texts[-1].append(piece)

    def _end(self, _: str) -> None:
        node, has_children = self._opened.pop(), self._has_children.pop()
        cell = _cell("".join(self._texts.pop()))
        parent, is_root = self._opened[-1], len(self._opened) == 1
        if not has_children and not is_root and (cell or len(node.fields) < 2):
            if node.fields:  # Each is given a copy of the element's name.
                self.budget.spend(len(node.fields) * size_of_texts([node.name]))
            _add_field(parent, node, cell)
            return
        if cell:
            node.fields["text"] = cell
        self.budget.spend(NODE_MEMORY)
        parent.children.append(node)
        self._node_count += 1
        limits.check_rows(self._node_count)

    def _add_comment(self, words: str) -> None:
        self.budget.spend(NODE_MEMORY)
        self.comments.append(words)

    def _refuse_doctype(self, *_: object) -> None:
        """Refuse a document type, since that is the only place to declare an entity."""
        raise _bad_xml("declares a document type", self._parser.CurrentLineNumber)


def _add_field(parent: Node, leaf: Node, cell: str) -> None:
    """Make an element a field of its parent, and each of its attributes another."""
    if leaf.name in parent.fields:
        parent.repeated = leaf.name
        cell = f"{parent.fields[leaf.name][:_LONGEST_REPEAT]}; {cell}"
    parent.fields[leaf.name] = cell
    parent.fields |= {f"{leaf.name} {key}": each for key, each in leaf.fields.items()}


def _refuse_documents(root: str, child: str) -> None:
    """Raise Refused if these two elements show a spreadsheet or a page saved as XML."""
    if document := _DOCUMENTS.get((root, child.rpartition(":")[2])):
        message = f"The file is {document}. Open it in a spreadsheet, and save it as xlsx or CSV."
        raise Refused.because("wrong_file_type", message)


def _cell(text: str) -> str:
    text = text.strip()
    return Number(text) if _NUMBER.fullmatch(text) else text


def _bad_xml(problem: str, line: int) -> Refused:
    message = f"The XML {problem}. Correct it, or download the file again if it was cut short."
    return Refused.because("bad_xml", message, line=line)
