"""The files inside a gzip or zip archive, with a cap on what is unpacked."""

import io
from typing import IO

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.formats import tibco
from midp.reading.tables import excerpt

_GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
# A workbook or any other office document is a zip archive too.
_DOCUMENT_PARTS = {
    "[Content_Types].xml",
    "mimetype",
    "xl/workbook.xml",
    "xl/workbook.bin",
    "word/document.xml",
}


def unpack(content: bytes, max_bytes: int) -> list[tuple[str, bytes]]:
    """Each file by name. Anything that is no archive comes back as it is."""
    if not content.startswith((_GZIP, *_ZIP)):
        return [("", content)]
    import lzma
    import zipfile
    import zlib

    try:
        if content.startswith(_GZIP):
            return [("", _gunzipped(content, max_bytes))]
        return _unzipped(content, max_bytes)
    except (
        OSError,
        EOFError,
        ValueError,
        NotImplementedError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
    ):
        raise Refused.because(
            "unreadable_archive",
            "The archive is damaged or cut short. Make it again, or send the files that it holds.",
        ) from None


def _gunzipped(content: bytes, room: int) -> bytes:
    import gzip

    with gzip.open(io.BytesIO(content)) as stream:
        return _read(stream, room)


def _unzipped(content: bytes, max_bytes: int) -> list[tuple[str, bytes]]:
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile:
        if b"xl/" in content[:4096] or b"[Content_Types]" in content[:4096]:
            return [("", content)]  # A damaged workbook, for which there is better advice.
        raise
    if _DOCUMENT_PARTS.intersection(name.replace("\\", "/") for name in archive.namelist()):
        return [("", content)]
    members = [
        each
        for each in archive.infolist()
        if each.filename[-1:] != "/"
        and not any(
            name.startswith(("__MACOSX", "._", ".DS_")) for name in each.filename.split("/")
        )
    ]
    if not members:
        raise Refused.because("empty_file", "The archive is empty. Send one that holds the data.")
    if len(members) > limits.MAX_MEMBERS:
        raise _too_large(f"{limits.MAX_MEMBERS:,} files")
    found, room = [], max_bytes
    for member in sorted(members, key=lambda each: each.filename):
        if member.flag_bits & 1:
            message = "The archive is protected by a password. Make one without, and send that."
            raise Refused.because("unreadable_archive", message)
        # Other methods unpack without bound before a byte is handed over.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            message = "The archive is packed by an unusual method. Make it again with Deflate."
            raise Refused.because("unreadable_archive", message, given=excerpt(member.filename))
        with archive.open(member) as stream:
            data = _read(stream, room, max_bytes)
        if data.startswith(_GZIP):
            data = _gunzipped(data, room)
        found.append((member.filename, data))
        room -= len(data)
    if (
        sum(data.startswith((*_ZIP, b"PAR1", b"\xd0\xcf")) for _, data in found)
        > limits.MAX_WORKBOOKS
    ):
        raise _too_large(f"{limits.MAX_WORKBOOKS} workbooks or Parquet files")
    return found


def _read(stream: IO[bytes] | io.BufferedIOBase, room: int, limit: int | None = None) -> bytes:
    data = stream.read(65_536)
    limit = limit or room
    if tibco.is_tibco(data.decode("latin-1")):  # A day's archive is mostly other subjects.
        room, limit = room + limits.MAX_UNPACKED_BYTES - limit, limits.MAX_UNPACKED_BYTES
    data += stream.read(max(room + 1 - len(data), 0))
    if len(data) > room:
        raise _too_large(f"{limit / limits.MB:.0f} MB when unpacked")
    return data


def _too_large(limit: str) -> Refused:
    message = f"The archive holds more than {limit}. Split it into smaller ones."
    return Refused.because("file_too_large", message, expected=f"at most {limit}")
