"""The price command, which needs neither Django nor a database."""

import argparse
import gc
import json
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import msgspec

from portal.offline.json_values import Entry, entries, in_utf8, left_open
from settlement.period import InvalidPeriod, Period, parse_period
from settlement.pricing import DEFAULT_RULES, NAMES, price_period, rule_set
from settlement.result import PricedPeriod

CHUNK_BYTES = 1 << 20
MOST_PROCESSES = 4
BATCH_LINES = 24

# Whether a period was priced, and its result or one of its faults.
Outcome = tuple[bool, str]


def main(argv: list[str]) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="midp-portal price",
        description="Price Settlement Periods, printing one line of JSON for each, in order.",
    )
    parser.add_argument(
        "file", metavar="FILE", help="JSON Lines, one period or an array; - is standard input"
    )
    parser.add_argument(
        "--rules",
        metavar="NAME",
        default=DEFAULT_RULES,
        help=f"one of {', '.join(NAMES)} (default: %(default)s)",
    )
    parser.add_argument(
        "--explain", action="store_true", help="add the steps, and what is left of each action"
    )
    options = parser.parse_args(argv)
    piped = options.file == "-"
    name = "standard input" if piped else options.file
    try:
        rule_set(options.rules)
        with (
            nullcontext(sys.stdin.buffer) if piped else Path(name).open("rb", CHUNK_BYTES) as source
        ):
            return _price_all(in_utf8(source), name, options.rules, options.explain)
    except InvalidPeriod as error:
        _report(error.faults[0].message)
    except BrokenPipeError:
        # The reader has gone. Python flushes again on exit, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _report(f"Cannot price {name}: {error.strerror}.")
    except KeyboardInterrupt:
        return 130
    return 1


def _report(message: str) -> None:
    print(f"error: {message}", file=sys.stderr)


def _price_all(source: BinaryIO, name: str, rules: str, explain: bool) -> int:
    """Print a line for each period, and return the exit status.

    It carries on past a bad period, so that one pass reports every fault.
    """
    found = failed = False
    gc.set_threshold(100_000)  # Collect rarely: reference counts free each period's objects.
    processes = min(_usable_cores(), MOST_PROCESSES)
    is_pipe = not source.seekable()  # Its writer may be waiting for each answer.
    if processes > 1 and _is_many_lines(source):
        outcomes = _in_parallel(source, rules, explain, processes)
    else:
        outcomes = _outcomes(entries(source), rules, explain, 1 if is_pipe else BATCH_LINES)
    waiting: list[str] = []
    for priced, text in outcomes:
        found = True
        if priced:
            waiting.append(f"{text}\n")
            if is_pipe or len(waiting) >= BATCH_LINES:
                _write(waiting)
        else:
            failed = True
            _write(waiting)  # The results before a fault are printed before it.
            _report(f"{name}, {text}")
    _write(waiting)
    if not found:
        _report(f"There are no periods in {name}.")
    return int(failed or not found)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _write(lines: list[str]) -> None:
    """Print the lines and empty the list."""
    print("".join(lines), end="", flush=True)
    lines.clear()


def _outcomes(
    values: Iterable[Entry], rules: str, explain: bool, size: int = BATCH_LINES
) -> Iterator[Outcome]:
    """Price each value, yielding its line of JSON or each of its faults.

    A batch goes through each stage together, which keeps that stage in the processor's cache.
    """
    values = iter(values)
    while batch := list(islice(values, size)):
        results = [_priced(value, rules) for _, value in batch]
        for (line, _), result in zip(batch, results, strict=True):
            if isinstance(result, list):
                yield from ((False, f"line {line}: {fault}") for fault in result)
            else:
                yield True, _json_line(result.as_json(explain))


def _priced(value: object, rules: str) -> PricedPeriod | list[str]:
    """Return the priced period, or the messages that say why there is none."""
    if isinstance(value, ValueError):
        return [_unreadable(value)]
    try:
        period = value if isinstance(value, Period) else parse_period(value)
        return price_period(period, rules)
    except InvalidPeriod as error:
        return list(map(str, error.faults))


def _json_line(result: object) -> str:
    """Return what json.dumps would, in a third of the time."""
    text = msgspec.json.format(msgspec.json.encode(result), indent=0)
    return text.decode() if text.isascii() else json.dumps(result)


def _is_many_lines(source: BinaryIO) -> bool:
    """Say whether the source is a file of JSON Lines large enough to share among processes.

    A pipe is never shared out, as its writer may be waiting for each answer.
    """
    if not source.seekable():
        return False
    start = source.tell()
    first = source.readline(CHUNK_BYTES).decode("utf-8-sig", "replace").strip()
    size = source.seek(0, os.SEEK_END) - start
    source.seek(start)
    return size > 2 * CHUNK_BYTES and first.startswith("{") and not left_open(first)


def _in_parallel(source: BinaryIO, rules: str, explain: bool, processes: int) -> Iterator[Outcome]:
    """Price a file in several processes, in order, with only a few chunks in memory at once."""
    from concurrent.futures import Future, ProcessPoolExecutor

    waiting: deque[Future[list[Outcome]]] = deque()
    line = 1
    with ProcessPoolExecutor(processes, initializer=_follow_parent) as pool:
        while chunk := source.read(CHUNK_BYTES) + source.readline():
            waiting.append(pool.submit(_price_chunk, chunk, line, rules, explain))
            line += chunk.count(b"\n")
            if len(waiting) > 2 * processes:
                yield from waiting.popleft().result()
        for future in waiting:
            yield from future.result()


def _follow_parent() -> None:
    """Make a worker leave Ctrl-C to its parent, and end when the parent does, even if killed."""
    from multiprocessing import parent_process

    def wait() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


def _price_chunk(chunk: bytes, line: int, rules: str, explain: bool) -> list[Outcome]:
    return list(_outcomes(entries(BytesIO(chunk), line), rules, explain))


def _unreadable(error: ValueError) -> str:
    """Say in words why some input could not be parsed."""
    if isinstance(error, UnicodeDecodeError):
        return "This is not UTF-8 text. Save the file as UTF-8."
    if isinstance(error, json.JSONDecodeError):
        return f"Not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}."
    return f"Not valid JSON: {error}."
