"""From bytes to text."""

import codecs
import io
import re
from collections.abc import Iterator

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.budget import WIDEST_CHARACTER, Budget

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a word processor's document",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive",
    b"ARROW1": "a Feather file",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"SQLite format": "an SQLite database",
    b"\x1f\x8b": "an archive inside an archive",
}
_WEB_PAGE = re.compile(r"\s*+<(?:!doctype html|html|table|meta|head|body)", re.IGNORECASE)
_PIECE = 1 << 18
_OPENING = 65_536  # Enough to hold any title and the header.


def decode(content: bytes, budget: Budget | None = None) -> str:
    """Return a file's whole text, spending the budget on it if one is given. Raises Refused."""
    if budget:
        size = len(content) * (1 if content.isascii() else WIDEST_CHARACTER)
        budget.make_room(2 * size)  # Its pieces, and then the whole.
        budget.spend(size)
    return "".join(pieces(content))


def whole_lines(content: bytes) -> Iterator[str]:
    """Yield the text in pieces of whole lines. Raises Refused if a line is too long."""
    for piece in pieces(content):
        last_line = len(piece) - max(piece.rfind("\n", 0, -2), piece.rfind("\r", 0, -2))
        if last_line >= limits.MAX_LINE:
            raise limits.line_too_long()
        yield piece


def opening(content: bytes) -> str:
    """Return the start of the text, from which to tell its format. Raises Refused."""
    return next(pieces(content))[:_OPENING]


def pieces(content: bytes) -> Iterator[str]:
    """Yield the text in pieces, so that a large file is never held twice.

    Each ends with a line, unless that line is over the limit. Raises Refused if the file is empty
    or is not text.
    """
    _refuse_other_formats(content)
    stream = _text_stream(content)
    has_begun = False
    leading_space = ""  # Held back, so that the first piece shows the format.
    try:
        while piece := stream.read(_PIECE) + stream.readline(limits.MAX_LINE):
            # Joined files have a byte-order mark at each join; DOS programs end a file with Ctrl-Z.
            piece = leading_space + piece.replace("\ufeff", "").rstrip("\x00\x1a")
            if "\x00" in piece:
                raise _wrong_file("binary data")
            if not has_begun and _WEB_PAGE.match(piece):
                raise _wrong_file("a web page")
            if has_begun or piece.strip():
                has_begun, leading_space = True, ""
                yield piece
            elif len(piece) > limits.MAX_LINE:
                break
            else:
                leading_space = piece
    except UnicodeError:
        raise _wrong_file("damaged text") from None
    if not has_begun:
        raise Refused.because("empty_file", "The file is empty. Send one that holds the data.")


def _refuse_other_formats(content: bytes) -> None:
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise _wrong_file(kind)
    if content[257:262] == b"ustar":
        raise _wrong_file("a tar archive")


def _text_stream(content: bytes) -> io.TextIOWrapper:
    """Open the bytes as UTF-8, UTF-16 or UTF-32, or else as Windows-1252."""
    encoding, errors, source = _encoding(content), "strict", io.BytesIO(content)
    if encoding == "utf-8" and not _is_utf8(content):
        # The Elexon Portal's encoding. Values are ASCII, so a wrong guess cannot change one.
        encoding, errors = "cp1252", "replace"
        if content.startswith(codecs.BOM_UTF8):
            source.seek(len(codecs.BOM_UTF8))
    return io.TextIOWrapper(source, encoding, errors, newline="")


def _is_utf8(content: bytes) -> bool:
    if content.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(content), _PIECE):
            decoder.decode(content[start : start + _PIECE], start + _PIECE >= len(content))
    except UnicodeDecodeError:
        return False
    return True


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    if content[1:8:2] == bytes(4):
        return "utf-16-le"
    if content[0:8:2] == bytes(4):
        return "utf-16-be"
    return "utf-8"


def _wrong_file(kind: str) -> Refused:
    return Refused.because(
        "wrong_file_type",
        f"The file looks like {kind}. Save the data as CSV or xlsx and send that.",
        given=kind,
        expected="CSV, a workbook, JSON, XML or Parquet, bare or in a gzip or zip archive",
    )
