"""From bytes to text."""

import codecs
import re

from midp.common.findings import Refused

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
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
    b"PAR1": "a Parquet file",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x1f\x8b": "a gzip archive",
}
_MARKUP = re.compile(r"\s*+<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def decode(content: bytes) -> str:
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise _wrong_file(kind)
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise _wrong_file("damaged text") from None
        # The Elexon Portal's encoding. Values are ASCII, so a wrong guess cannot change one.
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    # Joined files have a byte-order mark at each join; DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise _wrong_file("binary data")
    if _MARKUP.match(text):
        raise _wrong_file("a web page or XML")
    if not text.strip():
        raise Refused.because("empty_file", "The file is empty. Send one that holds the report.")
    return text


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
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
        f"The file looks like {kind}. Save the report as CSV or xlsx and send that.",
        given=kind,
        expected="a CSV file, a workbook or JSON",
    )
