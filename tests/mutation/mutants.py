"""The mutants of a module: mutmut's operators, and two more, applied to all of its code.

mutmut's own runner passes over constants and decorated functions, properties among them.
"""

import ast
from collections import Counter
from difflib import ndiff
from typing import NamedTuple

import libcst as cst
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

OPPOSITES = {"min": "max", "any": "all", "filter": "exclude", "first": "last"}
OPPOSITES |= {b: a for a, b in OPPOSITES.items()}


class Mutant(NamedTuple):
    key: str  # The function's name and the changed lines, so edits elsewhere leave it alone.
    source: str
    lines: range  # Of the statement that it changes.
    in_function: bool


def opposite_call(call):
    name = call.func.attr if isinstance(call.func, cst.Attribute) else call.func
    if isinstance(name, cst.Name) and name.value in OPPOSITES:
        yield call.with_deep_changes(name, value=OPPOSITES[name.value])


def dropped_call(statement):
    if isinstance(statement.value, cst.Call):
        yield cst.Pass()


OPERATORS = [(kind, operator) for kind, _, operator in mutation_operators]
OPERATORS += [(cst.Call, opposite_call), (cst.Expr, dropped_call)]


def mutants_of(source):
    wrapper = MetadataWrapper(cst.parse_module(source))
    module, positions = wrapper.module, wrapper.resolve(PositionProvider)
    tree = ast.parse(source)
    texts = [module.code_for_node(statement) for statement in module.body]
    header = "".join(map(module.code_for_node, module.header))
    seen = Counter()
    for index, statement in enumerate(module.body):
        for node, changed in _changes(statement):
            text = module.code_for_node(statement.deep_replace(node, changed))
            mutated = "".join([header, *texts[:index], text, *texts[index + 1 :]])
            if not _compiles(text):
                continue
            scope, lines, in_function = _place(tree, positions[node].start.line)
            change = _difference(texts[index], text)
            seen[scope, change] += 1
            nth = f" ({seen[scope, change]})" if seen[scope, change] > 1 else ""
            yield Mutant(f"in {scope}{nth}\n{change}", mutated, lines, in_function)


def _changes(node):
    # A string with a space in it is words for people, and its wording is not mutated.
    is_words = isinstance(node, cst.SimpleString) and " " in node.value
    if is_words or isinstance(node, cst.Annotation):
        return
    for kind, operator in OPERATORS:
        if isinstance(node, kind):
            yield from ((node, changed) for changed in operator(node))
    for child in node.children:
        yield from _changes(child)


def _compiles(text):
    try:
        compile(text, "mutant", "exec")
    except SyntaxError:
        return False
    return True


def _place(tree, line):
    """The scope of a line, the lines of its statement, and whether that is in a function."""
    around = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.stmt) and _first_line(node) <= line <= node.end_lineno
    ]
    *outer, statement = around
    last = statement.end_lineno
    if hasattr(statement, "body") and line < statement.body[0].lineno:
        last = statement.body[0].lineno - 1
    scope = ".".join(node.name for node in around if hasattr(node, "name")) or "the module"
    in_function = any(isinstance(node, ast.FunctionDef) for node in outer)
    return scope, range(_first_line(statement), last + 1), in_function


def _first_line(statement):
    return min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])


def _difference(before, after):
    lines = ndiff(*([line.strip() for line in text.splitlines()] for text in (before, after)))
    changed = [line for line in lines if line[2:]]
    return "\n".join(line for sign in "-+" for line in changed if line[0] == sign)
