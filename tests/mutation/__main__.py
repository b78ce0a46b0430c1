"""Mutate one module, and show the changes that no test notices.

A survivor that cannot change any behaviour is listed in equivalent/<module>.txt: its block as
printed here, less the line number, then "= " and the reason on one line, then a blank line.
"""

import argparse
import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.mutation.mutants import mutants_of
from tests.mutation.trials import Trials, run_pytest

TARGET = 0.95
CACHE = Path(".mutation_cache")
EQUIVALENT = Path(__file__).parent / "equivalent"


def default_tests(module):
    """The engine's tests; or those of the nearest folder that has any, and the workflows."""
    folder = next(path for parent in module.parents if (path := "tests" / parent).is_dir())
    if module.parts[0] == "settlement":
        return [str(folder)]
    workflows = Path("tests/workflows").glob("test_*.py")
    slow = {"test_any_sequence.py", "test_under_strain.py"}
    return [str(folder), *sorted(str(path) for path in workflows if path.name not in slow)]


def listed_as_equivalent(name):
    path = EQUIVALENT / f"{name}.txt"
    blocks = path.read_text().strip().split("\n\n") if path.exists() else []
    for block in blocks:
        if "\n= " not in block:
            sys.exit(f"{path} gives no reason for:\n{block}")
    return {block.rpartition("\n= ")[0] for block in blocks}


def report(module, mutants, killers, listed):
    killed = [mutant for mutant in mutants if killers[mutant.key]]
    alive = [mutant for mutant in mutants if not killers[mutant.key]]
    survivors = [mutant for mutant in alive if mutant.key not in listed]
    for mutant in survivors:
        print(f"\n{module}:{mutant.lines.start}\n{mutant.key}")
    for key in sorted(listed - {mutant.key for mutant in alive}):
        print(f"\nListed as equivalent, but killed or gone:\n{key}")
    counted = len(killed) + len(survivors)
    share = len(killed) / counted if counted else 1
    print(
        f"\n{module}: {len(mutants)} mutants, {len(killed)} killed, "
        f"{len(alive) - len(survivors)} equivalent, {len(survivors)} survived: {share:.1%}"
    )
    return share >= TARGET


def main():
    parser = argparse.ArgumentParser(prog="make mutate", description=__doc__)
    parser.add_argument("module", type=Path)
    parser.add_argument("tests", nargs="*")
    parser.add_argument("--survivors", action="store_true", help="trust the last run's kills")
    options = parser.parse_args()
    module, tests = options.module, options.tests or default_tests(options.module)
    if module.is_absolute() or not module.is_file():
        parser.error("name a module from the top of the checkout, as in settlement/tagging.py")
    if any(test.startswith("tests/journeys") for test in tests):
        parser.error("the journeys run the portal in other processes, which see no mutant")

    name = ".".join(module.with_suffix("").parts)
    listed = listed_as_equivalent(name)
    saved = CACHE / f"{name}.json"
    killers = json.loads(saved.read_text()) if saved.exists() else {}
    mutants = list(mutants_of(module.read_text()))
    settled = listed | {key for key in killers if killers[key]} if options.survivors else set()
    to_try = [each for each in mutants if each.key not in settled or each.key not in killers]
    with TemporaryDirectory(prefix="midp-mutants-") as scratch:
        trials = Trials(Path(scratch), module, tests, to_try, killers)
        run_pytest(tests, trials)
    CACHE.mkdir(exist_ok=True)
    saved.write_text(json.dumps(killers))
    if not trials.finished:
        sys.exit("Not every mutant was tried.")
    sys.exit(not report(module, mutants, killers, listed))


main()
