"""The price command, which needs neither Django nor a database."""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from settlement.period import InvalidPeriod, parse_period
from settlement.pricing import DEFAULT_RULES, NAMES, price_period, rule_set
from settlement.reading import decode_at, skip_space

# A line number with the JSON value that starts there, or with the reason that it is unreadable.
Entry = tuple[int, Any]


def main(argv: list[str]) -> int:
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
        with nullcontext(sys.stdin.buffer) if piped else Path(name).open("rb") as source:
            return _price_all(source, name, options.rules, options.explain)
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
    """Carry on past a bad period, so that one pass reports every fault."""
    found = failed = False
    for line, value in _entries(source):
        found = True
        if isinstance(value, ValueError):
            failed = True
            _report(f"{name}, line {line}: {_unreadable(value)}")
            continue
        try:
            result = price_period(parse_period(value), rules)
        except InvalidPeriod as error:
            failed = True
            for fault in error.faults:
                _report(f"{name}, line {line}: {fault}")
        else:
            print(json.dumps(result.as_json(explain)), flush=True)
    if not found:
        _report(f"There are no periods in {name}.")
    return int(failed or not found)


def _unreadable(error: ValueError) -> str:
    if isinstance(error, UnicodeDecodeError):
        return "This is not UTF-8 text. Save the file as UTF-8."
    if isinstance(error, json.JSONDecodeError):
        return f"Not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}."
    return f"Not valid JSON: {error}."


def _entries(source: BinaryIO) -> Iterator[Entry]:
    """Stream line by line, unless the first line opens a value that it does not close."""
    first = True
    for line, raw in enumerate(source, start=1):
        try:
            text = raw.decode("utf-8-sig").rstrip("\r\n")
            if first and _left_open(text):
                yield from _document((raw + source.read()).decode("utf-8-sig"), line)
                return
        except UnicodeDecodeError as error:
            yield line + error.object.count(b"\n", 0, error.start), error
            if first:  # The wrong encoding altogether, so every line would say the same.
                return
            continue
        if text.strip():
            first = False
            yield from _document(text, line)


def _left_open(text: str) -> bool:
    if text.lstrip().startswith("["):
        return True
    try:
        decode_at(text, 0)
    except ValueError as error:
        at_end = isinstance(error, json.JSONDecodeError) and error.pos >= len(text.rstrip())
        return at_end and bool(text.strip())
    return False


def _document(text: str, first_line: int) -> Iterator[Entry]:
    """Each value in a text, taking an array's items one by one so that each has its own line."""
    position = skip_space(text, 0)
    line, counted = first_line, 0
    in_array = False
    try:
        while position < len(text) or in_array:
            if not in_array and text[position] == "[":
                position = skip_space(text, position + 1)
                if text.startswith("]", position):
                    position = skip_space(text, position + 1)
                    continue
                in_array = True
            line, counted = line + text.count("\n", counted, position), position
            value, position = decode_at(text, position)
            yield line, value
            if in_array:
                if not text.startswith((",", "]"), position):
                    raise json.JSONDecodeError("Expecting ',' or ']'", text, position)
                in_array = text[position] == ","
                position = skip_space(text, position + 1)
    except json.JSONDecodeError as error:
        yield first_line + error.lineno - 1, error
    except ValueError as error:
        yield line, error
