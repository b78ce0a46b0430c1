"""Try mutants against the tests, one at a time. No source file is ever changed.

The tests run once to show which lines each reaches. A mutant is then swapped into a fork of that
process. One that takes effect on import needs a new process, which runs this module.
"""

import gc
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
from collections import Counter, defaultdict
from functools import cache
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import hypothesis
import pytest

PACKAGES = ("settlement", "midp", "portal")
MEMORY = 4 * 2**30


def run_pytest(tests, plugin):
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    os.environ.pop("DATABASE_URL", None)
    # The same examples for every mutant, and no time spent on shrinking them.
    phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
    hypothesis.settings.register_profile("mutants", derandomize=True, deadline=None, phases=phases)
    hypothesis.settings.load_profile("mutants")
    options = ["-qq", "-x", "--assert=plain", "-p", "no:cacheprovider", "--ignore=tests/journeys"]
    if all(test.startswith("tests/settlement") for test in tests):
        options += ["-W", "ignore::pytest.PytestConfigWarning"]
    else:
        options += ["-p", "pytest_django.plugin"]
    return pytest.main([*options, *tests], plugins=[plugin])


def database_plugin(migrated):
    """Migrates once. Every later run starts from a copy."""

    @pytest.fixture(scope="session")
    def django_db_setup(django_test_environment, django_db_blocker):
        from django.db import connection

        path = Path(connection.settings_dict["TEST"]["NAME"])
        with django_db_blocker.unblock():
            if not migrated.exists():
                connection.creation.create_test_db(verbosity=0, serialize=False)
                connection.close()
                shutil.copy(path, migrated)
            connection.close()
        for left_over in path.parent.glob(f"{path.name}*"):
            left_over.unlink()
        shutil.copy(migrated, path)
        connection.settings_dict["NAME"] = str(path)
        yield
        connection.close()

    plugin = ModuleType("migrated_once")
    plugin.django_db_setup = django_db_setup
    return plugin


class Trial:
    """Runs tests until one fails or overruns, leaving its name in the scratch folder."""

    def __init__(self, scratch):
        self.scratch = scratch
        self.last_test = scratch / "last-test"
        self.trying = False

    def pytest_sessionstart(self, session):
        session.config.pluginmanager.register(database_plugin(self.scratch / "migrated.sqlite3"))

    def pytest_runtest_makereport(self, call):
        if self.trying and call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            self.stop(1)

    def run(self, items, seconds):
        self.trying = True
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        for item, following in zip(items, [*items[1:], None], strict=False):
            self.last_test.write_text(item.nodeid)
            signal.alarm(int(20 + 10 * seconds[item.nodeid]))
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        self.stop(0)

    def stop(self, status):
        os._exit(status)  # A fork must not clear up what its parent still needs.


class FreshTrial(Trial):
    """A trial in a new process, which imports the mutant in place of the module."""

    def __init__(self, scratch, path):
        super().__init__(scratch)
        get_code = SourceFileLoader.get_code
        code = compile((scratch / "mutant").read_text(), path, "exec")
        SourceFileLoader.get_code = lambda loader, name: (
            code if loader.path == path else get_code(loader, name)
        )

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            self.stop(1)
        rows = (row.split(" ", 1) for row in (self.scratch / "tests").read_text().splitlines())
        seconds = {test: float(taken) for taken, test in rows}
        items = {item.nodeid: item for item in session.items}
        self.run([items[test] for test in seconds if test in items], seconds)

    def stop(self, status):
        if settings := sys.modules.get("tests.settings"):
            shutil.rmtree(settings.MIDP_HOME, ignore_errors=True)
        super().stop(status)


class Trials(Trial):
    """Fills `killers` with the test that kills each mutant, or None."""

    def __init__(self, scratch, module, tests, mutants, killers):
        super().__init__(scratch)
        self.module, self.tests, self.mutants, self.killers = module, tests, mutants, killers
        self.path = str(module.resolve())
        self.source = module.read_text()
        self.reached = defaultdict(set)  # Lines by test, and under None those run on import.
        self.current = None
        self.seconds = Counter()
        self.kills = Counter(killers.values())
        self.sound = set()
        self.finished = False
        sys.settrace(self._trace)
        threading.settrace(self._trace)

    def _trace(self, frame, event, _):
        if frame.f_code.co_filename != self.path:
            return None
        self.reached[self.current].add(frame.f_lineno)
        return self._trace

    def pytest_runtest_logreport(self, report):
        self.seconds[report.nodeid] += report.duration
        if report.skipped:
            self.reached[report.nodeid].clear()

    def pytest_runtestloop(self, session):
        import_module(".".join(self.module.with_suffix("").parts))
        self.items, self.plugins = session.items, session.config.pluginmanager
        self.caches = [
            each
            for each in gc.get_objects()
            if type(each) is type(cache(int)) and each.__module__.startswith(PACKAGES)
        ]
        for item, following in zip(self.items, [*self.items[1:], None], strict=False):
            if session.testsfailed:
                break
            self._clear_caches()
            self.current = item.nodeid
            sys.settrace(self._trace)
            item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        sys.settrace(None)
        threading.settrace(None)
        if self.items and not session.testsfailed:
            self._try_all()
        return True

    def _clear_caches(self):
        for each in self.caches:
            each.cache_clear()

    def _try_all(self):
        self._clear_caches()
        self.functions = [
            each
            for each in gc.get_objects()
            if type(each) is FunctionType and each.__code__.co_filename == self.path
        ]
        self.names = {code: name for name, code in self._codes(self.source).items()}
        gc.freeze()
        print(f"\nTrying {len(self.mutants)} mutants", flush=True)
        for mutant in self.mutants:
            self.killers[mutant.key] = killer = self._killer(mutant)
            self.kills[killer] += 1
            print("." if killer else "S", end="", flush=True)
        self.finished = True

    def _killer(self, mutant):
        on_import = not mutant.in_function or not self.reached[None].isdisjoint(mutant.lines)
        swaps = None if on_import else self._swaps(mutant.source)
        items = [
            item
            for item in self.items
            if on_import or not self.reached[item.nodeid].isdisjoint(mutant.lines)
        ]
        # Likely killers go first. Tests that empty the database stay last, as in pytest-django.
        items.sort(
            key=lambda item: (
                _empties_database(item),
                item.nodeid != self.killers.get(mutant.key),
                -(self.kills[item.nodeid] + 0.1) / (self.seconds[item.nodeid] + 0.01),
            )
        )
        fresh = swaps is None
        if self._passes_afresh(mutant.source, items) if fresh else self._passes(swaps, items):
            return None
        killer = self.last_test.read_text()
        # A test that fails here whatever the code would seem to kill everything.
        if (killer, fresh) not in self.sound:
            alone = [item for item in items if item.nodeid == killer]
            if not (self._passes_afresh(self.source, alone) if fresh else self._passes([], alone)):
                pytest.exit(f"{killer} fails without a mutant.")
            self.sound.add((killer, fresh))
        return killer

    def _codes(self, source):
        """Every function's code, by its name and its place among those of that name."""
        found, counts = {}, Counter()
        waiting = [compile(source, self.path, "exec")]
        for code in waiting:
            counts[code.co_qualname] += 1
            found[code.co_qualname, counts[code.co_qualname]] = code
            waiting += [each for each in code.co_consts if isinstance(each, CodeType)]
        return found

    def _swaps(self, source):
        """New code for each live function, or None if some of it would not fit."""
        codes = self._codes(source)
        swaps = [(each, codes.get(self.names[each.__code__])) for each in self.functions]
        fits = all(code and code.co_freevars == each.__code__.co_freevars for each, code in swaps)
        return swaps if fits else None

    def _passes(self, swaps, items):
        if child := os.fork():
            return os.waitpid(child, 0)[1] == 0
        try:
            self.plugins.unregister(name="terminalreporter")
            for function, code in swaps:
                function.__code__ = code
            self.run(items, self.seconds)
        finally:
            self.stop(1)

    def _passes_afresh(self, source, items):
        self.last_test.write_text("importing")
        (self.scratch / "mutant").write_text(source)
        rows = (f"{self.seconds[item.nodeid]} {item.nodeid}\n" for item in items)
        (self.scratch / "tests").write_text("".join(rows))
        command = [sys.executable, "-m", __name__, self.scratch, self.path, *self.tests]
        return subprocess.run(command, capture_output=True).returncode == 0


def _empties_database(item):
    marker = item.get_closest_marker("django_db")
    fixtures = {"transactional_db", "live_server"}.intersection(item.fixturenames)
    return bool(fixtures or (marker and marker.kwargs.get("transaction")))


if __name__ == "__main__":
    signal.alarm(120)
    sys.exit(run_pytest(sys.argv[3:], FreshTrial(Path(sys.argv[1]), sys.argv[2])))
