import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PACKAGES = ["midp", "portal", "settlement"]


def distribution(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported_by(folders):
    names = set()
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                names.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                names.add(node.module.partition(".")[0])
    return names - {*sys.stdlib_module_names, *PACKAGES, "tests"}


@pytest.mark.parametrize(("folders", "extras"), [(PACKAGES, []), (["tests"], ["dev", "mutation"])])
def test_every_package_that_is_imported_is_declared(folders, extras):
    declared = set(map(distribution, PROJECT["dependencies"]))
    for extra in extras:
        declared.update(map(distribution, PROJECT["optional-dependencies"][extra]))
    sources, imported = packages_distributions(), imported_by(folders)
    assert "django" in imported
    undeclared = [
        name
        for name in imported
        if declared.isdisjoint(map(distribution, sources.get(name, [name])))
    ]
    assert undeclared == []
