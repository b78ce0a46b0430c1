"""Read the periods in a file of JSON Lines, of one JSON value, or of a JSON array."""

import json
import re
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import islice
from typing import BinaryIO

import msgspec

from settlement.decoding import from_json, from_json_batch
from settlement.period import Period
from settlement.reading import decode_at, skip_space

# A line number, and what starts on that line: a sound Period, some other parsed JSON value that
# has still to be checked, or the ValueError that says why it could not be parsed.
Entry = tuple[int, object]

_FIRST_READ_BYTES = 1 << 16  # An array may be one huge line, so the first is not read whole.
_ARRAY_READ_BYTES = 1 << 20
_PERIODS_AT_ONCE = 6  # Found by measuring. Many more are slower again.
_NEXT_OBJECT = re.compile(rb"\s*,\s*\{")
_split_array = msgspec.json.Decoder(list[msgspec.Raw]).decode


def in_utf8(source: BinaryIO) -> BinaryIO:
    """Return the source as UTF-8, converting it in memory if it is UTF-16 or UTF-32.

    PowerShell redirects output as UTF-16.
    """
    peek = getattr(source, "peek", None)
    start = peek(4)[:4] if peek else b""
    if len(start) < 4:
        return source
    encoding = json.detect_encoding(start)
    if encoding.startswith("utf-8"):
        return source
    content = source.read()
    try:
        return BytesIO(content.decode(encoding).encode())
    except UnicodeError:
        return BytesIO(content)


def entries(source: BinaryIO, start: int = 1) -> Iterator[Entry]:
    """Yield each value in a file, with the number of the line on which it starts.

    The first line that is not blank shows the layout. JSON Lines and arrays are streamed, and
    anything else is read whole. A `start` above 1 means a later part of a file of JSON Lines.
    """
    if start > 1:
        yield from _lines(source, start)
        return
    line = 1
    while raw := source.readline(_FIRST_READ_BYTES):
        if raw.removeprefix(BOM_UTF8).lstrip().startswith(b"["):
            yield from _array_items(raw.removeprefix(BOM_UTF8), source, line)
            return
        if not raw.endswith(b"\n"):
            raw += source.readline()
        if raw.strip():
            yield from _from_first_line(raw, source, line)
            return
        line += 1


def _from_first_line(first: bytes, source: BinaryIO, line: int) -> Iterator[Entry]:
    """Yield the values of a file that is not an array, given its first line that is not blank."""
    if period := from_json(first):
        yield line, period
    elif left_open(first.decode("utf-8-sig", "replace").rstrip("\r\n")):
        yield from _parse_bytes(first + source.read(), line)
        return
    else:
        for number, value in _parse_bytes(first.rstrip(b"\r\n"), line):
            yield number, value
            if isinstance(value, UnicodeDecodeError):
                return  # The wrong encoding altogether, so every line would say the same.
    yield from _lines(source, line + 1)


def _lines(source: BinaryIO, first_line: int) -> Iterator[Entry]:
    """Yield the values in the rest of a file of JSON Lines."""
    at_once = _PERIODS_AT_ONCE if source.seekable() else 1  # A pipe's writer may await each answer.
    for line, (raw, period) in enumerate(_decoded(source, at_once), first_line):
        if period:
            yield line, period
        elif raw.strip():
            yield from _parse_bytes(raw.rstrip(b"\r\n"), line)


def _decoded(texts: Iterable[bytes], at_once: int) -> Iterator[tuple[bytes, Period | None]]:
    """Yield each text with its period, or with None if the quick decoder cannot take it."""
    texts = iter(texts)
    while batch := list(islice(texts, at_once)):
        yield from zip(batch, from_json_batch(batch), strict=True)


def _array_items(unread: bytes, source: BinaryIO, line: int) -> Iterator[Entry]:
    """Yield an array's items, holding only a part of the array in memory.

    Each turn closes the items that have arrived whole with a bracket, reads them, and reopens the
    array before what is left. The last item, or everything after a fault, is parsed in one go.
    """
    while True:
        more = source.read(max(_ARRAY_READ_BYTES, len(unread)))
        unread += more
        end = _end_of_whole_items(unread)
        if not end:
            if more:
                continue
            break
        try:
            items = list(map(bytes, _split_array(unread[:end] + b"]")))
        except (msgspec.MsgspecError, RecursionError, UnicodeError):
            break
        lines = _line_numbers(items, unread, line)
        for item_line, (item, period) in zip(lines, _decoded(items, _PERIODS_AT_ONCE), strict=True):
            if period:
                yield item_line, period
            else:
                yield from _parse_bytes(item, item_line, is_array_item=True)
        line += unread.count(b"\n", 0, end)
        unread = b"[" + unread[end:].replace(b",", b"", 1)
    yield from _parse_bytes(unread + source.read(), line)


def _end_of_whole_items(array: bytes) -> int:
    """Return the end of the last object in an unfinished array that another follows, or 0.

    It counts braces, so a brace in a name can mislead it. The caller's parsing then fails.
    """
    end, depth = len(array), array.count(b"{") - array.count(b"}")
    while (brace := array.rfind(b"}", 0, end)) >= 0:
        depth -= array.count(b"{", brace, end)
        if not depth and _NEXT_OBJECT.match(array, brace + 1):
            return brace + 1
        end, depth = brace, depth + 1
    return 0


def _line_numbers(items: list[bytes], array: bytes, line: int) -> Iterator[int]:
    """Yield the line on which each item starts, given the array's text and its first line."""
    position = array.index(b"[") + 1
    counted_to = 0
    for item in items:
        position = array.index(item[:1], position)
        line += array.count(b"\n", counted_to, position)
        yield line
        counted_to = position
        position += len(item)


def _parse_bytes(content: bytes, line: int, *, is_array_item: bool = False) -> Iterator[Entry]:
    """Yield the values in some bytes, using the slower parser that can explain a fault."""
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        yield line + error.object.count(b"\n", 0, error.start), error
    else:
        # The brackets stop an item that is itself an array from being taken apart.
        yield from _parse_text(f"[{text}]" if is_array_item else text, line)


def left_open(text: str) -> bool:
    """Say whether a line starts an array, or a value that it does not finish."""
    if text.lstrip().startswith("["):
        return True
    try:
        decode_at(text, 0)
    except ValueError as error:
        at_end = isinstance(error, json.JSONDecodeError) and error.pos >= len(text.rstrip())
        return at_end and bool(text.strip())
    return False


def _parse_text(text: str, first_line: int) -> Iterator[Entry]:
    """Yield each value in a text, taking an array's items singly so that each has its own line."""
    position = skip_space(text, 0)
    line, counted_to = first_line, 0
    in_array = False
    try:
        while position < len(text) or in_array:
            if not in_array and text[position] == "[":
                position = skip_space(text, position + 1)
                if text.startswith("]", position):
                    position = skip_space(text, position + 1)
                    continue
                in_array = True
            line += text.count("\n", counted_to, position)
            counted_to = position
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
