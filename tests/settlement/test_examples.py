"""The examples in the package's docstrings are run."""

import doctest
import pkgutil
from importlib import import_module

import pytest

import settlement

MODULES = [each.name for each in pkgutil.iter_modules(settlement.__path__)]
EXAMPLES = [
    docstring
    for name in MODULES
    for docstring in doctest.DocTestFinder().find(import_module(f"settlement.{name}"))
    if docstring.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_gives_what_it_shows(example):
    assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0


@pytest.mark.parametrize(
    "name",
    [
        *("calendar", "conversion", "decimals", "derivation", "market_index", "methodology"),
        *("period", "pricing", "thresholds", "timetable", "trades"),
    ],
)
def test_each_module_that_a_user_calls_has_examples(name):
    assert any(example.name.startswith(f"settlement.{name}.") for example in EXAMPLES)


@pytest.mark.parametrize("name", MODULES)
def test_the_map_of_the_package_names_every_module(name):
    assert name in settlement.__doc__
