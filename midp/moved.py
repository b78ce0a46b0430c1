"""Keep the module paths and names in `midp.old_paths` working, each with a DeprecationWarning."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from midp.old_paths import MOVED_MODULES, RENAMED_NAMES


def _read_homes() -> dict[str, list[str]]:
    homes: dict[str, list[str]] = {}
    for line in MOVED_MODULES.strip().splitlines():
        old_module, *new_modules = line.split()
        homes.setdefault(old_module, []).extend(new_modules)
    return homes


def _read_renamed() -> dict[str, dict[str, str]]:
    renamed: dict[str, dict[str, str]] = {}
    for line in RENAMED_NAMES.strip().splitlines():
        module, old_name, new_name = line.split()
        renamed.setdefault(module, {})[old_name] = new_name
    return renamed


HOMES = _read_homes()  # By old module, the modules that now hold its names.
RENAMED = _read_renamed()  # By present module, the new name for each old one.


def install() -> None:
    """Make the old paths importable."""
    sys.meta_path.insert(0, _OldPathFinder())


class _OldPathFinder:
    """Finds the modules that have moved, or that have had a name changed."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name not in HOMES and name not in RENAMED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or not spec.has_location:  # An upgrade can leave an empty folder behind.
            spec = ModuleSpec(name, None, is_package=True)
        spec.loader = _OldNamesLoader(spec.loader)
        return spec


class _OldNamesLoader(Loader):
    """Loads a module, or makes an empty one if it is gone, and then gives it its old names."""

    def __init__(self, real_loader: Loader | None) -> None:
        self.real_loader = real_loader

    def __getattr__(self, name: str) -> object:
        """Let tracebacks and `python -m` ask the real loader for source and code."""
        return getattr(self.real_loader, name)

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if self.real_loader:
            self.real_loader.exec_module(module)
        else:
            warnings.warn(f"{name} is now {HOMES[name][0]}.", DeprecationWarning, stacklevel=2)
        vars(module)["__getattr__"] = partial(_look_up, module)
        if "__all__" in vars(module):
            vars(module)["__all__"] += RENAMED.get(name, {})


def _look_up(module: ModuleType, name: str) -> object:
    """Return what `module` once held under `name`, and warn where it is now."""
    old = module.__name__
    homes = [old, *HOMES.get(old, [])]
    if name == "__all__":  # Asked by `from module import *`.
        return [each for home in homes for each in _public_names(home)]
    # `from package import submodule` asks here first, and must be left to import it.
    is_submodule = PathFinder.find_spec(name, vars(module).get("__path__", []))
    if not name.startswith("__") and not is_submodule:
        for home in homes:
            new_name = RENAMED.get(home, {}).get(name, name)
            names = vars(import_module(home))
            if new_name in names:
                message = f"{old}.{name} is now {home}.{new_name}."
                warnings.warn(message, DeprecationWarning, stacklevel=2)
                return names[new_name]
    raise AttributeError(f"module {old!r} has no attribute {name!r}")


def _public_names(home: str) -> list[str]:
    """Return the public names that a module has, and those that it once had."""
    present = [name for name in vars(import_module(home)) if not name.startswith("_")]
    return [*present, *RENAMED.get(home, {})]
