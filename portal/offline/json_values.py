"""The JSON values in a file of JSON Lines, of one value, or of an array."""

import json
from collections.abc import Iterator
from io import BytesIO
from typing import Any, BinaryIO

from settlement.reading import decode_at, skip_space

# A line number with the JSON value that starts there, or with the reason that it is unreadable.
Entry = tuple[int, Any]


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
    """Stream line by line, unless the first line opens a value that it does not close."""
    first = start == 1
    for line, raw in enumerate(source, start):
        try:
            text = raw.decode("utf-8-sig").rstrip("\r\n")
            if first and left_open(text):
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
