"""Timing two things in turn, so that a busy spell on the machine slows both."""

import os
import subprocess
import threading
import time
from contextlib import suppress
from statistics import median
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    cpu_seconds: float = 0


def whole_process(command, **options):
    started = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, **options)
    peaks = {}
    watcher = threading.Thread(target=_watch_memory, args=[process.pid, peaks], daemon=True)
    watcher.start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, f"{command} failed"
    watcher.join()
    return Cost(seconds, sum(peaks.values()) / 2**20, usage.ru_utime + usage.ru_stime)


def _watch_memory(pid, peaks):
    """Sampled, as the kernel's own peak includes whatever this process held when it forked."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        while True:
            time.sleep(0.2)
            for each in (process, *process.children()):
                peaks[each.pid] = max(peaks.get(each.pid, 0), each.memory_info().rss)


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
