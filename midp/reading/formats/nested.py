"""From the objects of JSON or the elements of XML to one table, losing none of them unnoticed.

The rows are the nodes at one path. They take on the fields of the nodes around them. What lies
inside a row becomes more columns, and what lies beside the rows is a note or draws a finding.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from midp.common.findings import Finding, Refused
from midp.reading import cells, limits, time_cells
from midp.reading.budget import CELL, RECORD, REFERENCE, Budget, size_of_texts
from midp.reading.excerpts import excerpt
from midp.reading.raw_cells import Record, Score
from midp.reading.tally import Skip

USUAL_LISTS = ("data", "rows", "results")
_FEWEST_IN_A_ROW = 3  # Known columns. A file's own header may well name a date and a provider.
# The bytes that a node takes, and that each of its fields does.
NODE_MEMORY, FIELD_MEMORY = 350, 110
ENTRY_MEMORY = 40  # A field that is copied to a row shares its name and its text.

NodePath = tuple[str, ...]  # The names of the nodes from a root down to one.
Fields = dict[str, str]


@dataclass(slots=True)
class Node:
    """A JSON object or an XML element: its plain values, and the nodes inside it."""

    name: str
    line: int
    fields: Fields
    children: list["Node"] = field(default_factory=list)
    is_listed: bool = False  # It is an item of a JSON array, even if the only one.
    repeated: str = ""  # A field that it has twice.


@dataclass
class Flattened:
    """The table that was found among the nodes, and what became of everything else."""

    records: list[Record] = field(default_factory=list)  # The first has the names.
    notes: list[Record] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    skips: Counter[Skip] = field(default_factory=Counter)


def flatten(roots: list[Node], score: Score, budget: Budget) -> Flattened:
    """Find the rows among the nodes, and make one table of them. Raises Refused.

    If any rows share a line, each record's line is its position among the rows instead.
    """
    return _Tree(roots, score, budget).flatten()


class _Tree:
    """The nodes of one file, surveyed by path so that the rows can be found."""

    def __init__(self, roots: list[Node], score: Score, budget: Budget) -> None:
        self.roots, self.score, self.budget = roots, score, budget
        self.counts: Counter[NodePath] = Counter()
        self.keys: defaultdict[NodePath, dict[str, str]] = defaultdict(dict)
        self.lists: set[NodePath] = set()
        self._survey(roots, ())
        self.row_path = self._find_rows()
        self.rows: list[tuple[int, Fields]] = []
        self.found = Flattened()
        self._reported: set[NodePath] = set()

    def flatten(self) -> Flattened:
        for root in self.roots if self.row_path else ():
            self._collect(root, (root.name,), {})
        keys = list(dict.fromkeys(key for _, row in self.rows for key in row))
        limits.check_cells(len(self.rows), len(keys))
        self.budget.spend(len(self.rows) * (RECORD + len(keys) * REFERENCE))
        own_lines = len({line for line, _ in self.rows}) == len(self.rows)
        self.found.records = [(None, keys)] if self.rows else []
        self.found.records += (
            (line if own_lines else position, [row.get(key, "") for key in keys])
            for position, (line, row) in enumerate(self.rows, start=1)
        )
        return self.found

    def _survey(self, siblings: list[Node], above: NodePath) -> None:
        """Record for each path how many nodes it has, their keys, and whether it is a list."""
        seen = set()
        for node in siblings:
            path = (*above, node.name)
            if node.is_listed or node.name in seen:
                self.lists.add(path)
            seen.add(node.name)
            self.counts[path] += 1
            self.keys[path].update(node.fields)
            limits.check_kinds_of_node(len(self.counts))
            limits.check_cells(self.counts[path], len(self.keys[path]))
            if node.children:
                self._survey(node.children, path)

    def _count_known(self, keys: Iterable[str]) -> int:
        return self.score((None, list(keys)))

    def _find_rows(self) -> NodePath:
        """Return the path of the rows, or () if no node has a field.

        It is the path that names most known columns, counting those of the nodes around it,
        provided that it adds one. Failing that, it is a list with a usual name, and then the path
        with most cells.
        """
        named: dict[NodePath, int] = {(): 0}
        for path in self.counts:
            paths = (path[:depth] for depth in range(len(path), 0, -1))
            named[path] = self._count_known(
                dict.fromkeys(k for each in paths for k in self.keys[each])
            )

        def rank(path: NodePath) -> tuple[int, bool, int]:
            adds_columns = named[path] > named[path[:-1]] and named[path] >= _FEWEST_IN_A_ROW
            is_usual = path[-1].lower() in USUAL_LISTS and path in self.lists
            is_usual &= len(self.keys[path]) >= _FEWEST_IN_A_ROW  # Or it only groups the rows.
            cell_count = self.counts[path] * len(self.keys[path])
            return named[path] if adds_columns else 0, is_usual, cell_count

        return max(filter(self.keys.get, self.counts), key=rank, default=())

    def _collect(self, node: Node, path: NodePath, outer: Fields) -> None:
        """Gather the rows at or beneath a node. `outer` has the fields of the nodes around it.

        If the node is the only one at its path, its unknown fields are also read as a note.
        """
        if path == self.row_path:
            self._add_row(node, _merge_outer(outer, self._columns(node, path)))
            return
        is_alone, fields, inner = self.counts[path] == 1, dict(node.fields), []
        for child in node.children:
            below = (*path, child.name)
            if below == self.row_path[: len(below)]:
                inner.append(child)
            elif is_alone or below in self.lists or self._is_like_a_row(below):
                self._set_aside(child, below)
            else:
                fields |= self._prefixed(child.name, self._columns(child, below))
        if is_alone:
            unknown = {key: text for key, text in fields.items() if not self._count_known([key])}
            self._add_note(unknown)
            for key, text in unknown.items():
                if _dates_the_file(key, text) or self._is_a_known_attribute(key, node):
                    del fields[key]
        if fields and not inner:  # It stands where rows should, so the table must judge it.
            self._add_row(node, _merge_outer(outer, fields))
        outer = _merge_outer(outer, fields)
        for child in inner:
            self._collect(child, (*path, child.name), outer)

    def _is_a_known_attribute(self, key: str, node: Node) -> bool:
        """Whether a field is a known attribute of an empty element: <Header timeZone="UTC"/>."""
        element, _, attribute = key.partition(" ")
        return node.fields.get(element) == "" and self._count_known([attribute]) > 0

    def _add_row(self, node: Node, fields: Fields) -> None:
        if key := excerpt(node.repeated):
            message = f'An element has "{key}" more than once. Keep only the right one.'
            raise Refused.because("repeated_key", message, line=node.line, column=key)
        if fields is not node.fields:
            self.budget.spend(RECORD + len(fields) * ENTRY_MEMORY)
        self.rows.append((node.line, fields))
        limits.check_rows(len(self.rows))
        limits.check_cells(len(self.rows), len(fields))

    def _columns(self, node: Node, path: NodePath) -> Fields:
        """Return a node's fields and those of all that it holds. A list becomes "[...]"."""
        fields = node.fields
        for child in node.children:
            below = (*path, child.name)
            inner = {"": "[...]"} if below in self.lists else self._columns(child, below)
            named = self._prefixed(child.name, inner)
            if child.name in self.keys[path] and child.name not in named:
                named = {child.name: "{...}"}  # Where other rows have a plain value.
            fields = fields | {f"inner {k}" if k in node.fields else k: v for k, v in named.items()}
        return fields

    def _prefixed(self, name: str, fields: Fields) -> Fields:
        """Name a child's fields after the child.

        In "price": {"value": 5, "unit": "GBP"}, the columns are "price" and "price unit".
        """
        self.budget.spend(len(fields) * (CELL + size_of_texts([name])))
        return {
            name if key in ("", "value") else f"{name} {key}": text for key, text in fields.items()
        }

    def _is_like_a_row(self, path: NodePath) -> bool:
        """Whether the nodes at a path name three known columns, or two if they are in a list."""
        return self._count_known(self.keys[path]) + (path in self.lists) >= _FEWEST_IN_A_ROW

    def _set_aside(self, node: Node, path: NodePath) -> None:
        """Account for a node outside the rows: report a list or a row, or else make a note."""
        if node.fields and (path in self.lists or self._is_like_a_row(path)):
            self.found.skips[Skip.OTHER_SUBJECT] += 1
            if path not in self._reported:
                self._reported.add(path)
                self.found.findings.append(self._unread_finding(node, path))
        elif node.fields:
            self.found.skips[Skip.NOTE] += 1
            self._add_note(node.fields)
        for child in node.children:
            self._set_aside(child, (*path, child.name))

    def _add_note(self, fields: Fields) -> None:
        if fields:
            cells = [f"{key}: {text}" if key else text for key, text in fields.items()]
            self.found.notes.append((None, cells))

    def _unread_finding(self, node: Node, path: NodePath) -> Finding:
        name = _name(path)
        if self._is_like_a_row(path):
            message = (
                f'The rows are under "{_name(self.row_path)}", but "{name}" holds what look like '
                "more. Put the rows that stand in one list, and remove the rest."
            )
            return Finding.error("second_list", message, line=node.line, given=name)
        message = f'The list "{name}" does not hold rows, and was not read.'
        return Finding.warning("list_ignored", message, line=node.line, given=name)


def _dates_the_file(key: str, text: str) -> bool:
    """Whether a field says when the file was made, which is no column of its rows."""
    is_about_the_file = bool(cells.ABOUT_THE_FILE.search(key))
    return is_about_the_file and isinstance(time_cells.read_time(text), time_cells.ClockTime)


def _merge_outer(outer: Fields, inner: Fields) -> Fields:
    """Merge the surrounding fields into a node's own.

    Where both have a field and differ, the outer one is kept as "outer ...", so that it is noticed.
    """
    if not outer:
        return inner
    return {f"outer {k}" if inner.get(k, v) != v else k: v for k, v in outer.items()} | inner


def _name(path: NodePath) -> str:
    return excerpt("/".join(filter(None, path)))
