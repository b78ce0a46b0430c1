"""The JSON values in a file of JSON Lines, of one value, or of an array."""

import json
import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from io import BytesIO
from typing import Any, BinaryIO

import msgspec

from settlement.decoding import from_json
from settlement.reading import decode_at, skip_space

# A line number with the period or other JSON value that starts there, or with why it is unreadable.
Entry = tuple[int, Any]

_OPENING = 1 << 16
_BATCH = 1 << 20
_ANOTHER = re.compile(rb"\s*,\s*\{")
_split = msgspec.json.Decoder(list[msgspec.Raw]).decode


def in_utf8(source: BinaryIO) -> BinaryIO:
    """PowerShell redirects output as UTF-16. Such a file is converted whole."""
    peek = getattr(source, "peek", None)
    start = peek(4)[:4] if peek else b""
    if len(start) < 4 or (encoding := json.detect_encoding(start)).startswith("utf-8"):
        return source
    content = source.read()
    try:
        return BytesIO(content.decode(encoding).encode())
    except UnicodeError:
        return BytesIO(content)


def entries(source: BinaryIO, start: int = 1) -> Iterator[Entry]:
    """Stream lines, or an array's items. Only a value that spans lines otherwise is read whole."""
    line, first = start, start == 1
    while raw := source.readline(_OPENING if first else -1):
        if first and raw.removeprefix(BOM_UTF8).lstrip().startswith(b"["):
            yield from _items(raw.removeprefix(BOM_UTF8), source, line)
            return
        if not raw.endswith(b"\n"):
            raw += source.readline()
        if period := from_json(raw):
            first = False
            yield line, period
        elif first and left_open(raw.decode("utf-8-sig", "replace").rstrip("\r\n")):
            yield from _whole(raw + source.read(), line)
            return
        elif raw.strip():
            for entry in _whole(raw.rstrip(b"\r\n"), line):
                yield entry
                if first and isinstance(entry[1], UnicodeDecodeError):
                    return  # The wrong encoding altogether, so every line would say the same.
            first = False
        line += 1


def _items(held: bytes, source: BinaryIO, line: int) -> Iterator[Entry]:
    """An array, a batch of whole items at a time. From any fault on, the rest is read whole."""
    while True:
        held += (more := source.read(max(_BATCH, len(held))))
        if not (cut := _cut(held)):
            if more:
                continue
            break
        try:
            items = _split(held[:cut] + b"]")
        except (msgspec.MsgspecError, RecursionError, UnicodeError):
            break
        position = held.index(b"[") + 1
        counted = 0
        for item in map(bytes, items):
            position = held.index(item[:1], position)
            line, counted = line + held.count(b"\n", counted, position), position
            position += len(item)
            yield from (
                [(line, period)] if (period := from_json(item)) else _whole(item, line, bare=True)
            )
        line += held.count(b"\n", counted, cut)
        held = b"[" + held[cut:].replace(b",", b"", 1)
    yield from _whole(held + source.read(), line)


def _cut(held: bytes) -> int:
    """The end of the last item that another follows, if no name holds a brace."""
    end, depth = len(held), held.count(b"{") - held.count(b"}")
    while (brace := held.rfind(b"}", 0, end)) >= 0:
        depth -= held.count(b"{", brace, end)
        if not depth and _ANOTHER.match(held, brace + 1):
            return brace + 1
        end, depth = brace, depth + 1
    return 0


def _whole(content: bytes, line: int, *, bare: bool = False) -> Iterator[Entry]:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        yield line + error.object.count(b"\n", 0, error.start), error
    else:
        yield from _document(f"[{text}]" if bare else text, line)


def left_open(text: str) -> bool:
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
