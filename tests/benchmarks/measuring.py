"""Timing two things in turn, so that a busy spell on the machine slows both."""

import os
import subprocess
import time
from statistics import median
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def whole_process(command, **options):
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, f"{command} failed"
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024)


def timed(work):
    started = time.perf_counter()
    work()
    return Cost(time.perf_counter() - started, 0)


def pair(ours, theirs, rounds=3):
    """The median cost of each."""
    costs = [(ours(), theirs()) for _ in range(rounds)]
    return [Cost(*map(median, zip(*each, strict=True))) for each in zip(*costs, strict=True)]


def show(work, ours, theirs, target, unit="s", *, at_least=False):
    ratio = ours / theirs
    met = ratio >= target if at_least else ratio <= target
    print(
        f"{work:<58} {ours:9.3f} / {theirs:9.3f} {unit:<5} = {ratio:5.2f}  "
        f"({'at least' if at_least else 'at most'} {target:.2f}: {'met' if met else 'MISSED'})",
        flush=True,
    )
