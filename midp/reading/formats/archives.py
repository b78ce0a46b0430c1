"""The files inside a gzip or zip archive, with a cap on what is unpacked."""

import io
from typing import IO

from midp.common.findings import Refused
from midp.reading import limits
from midp.reading.budget import Budget
from midp.reading.excerpts import excerpt
from midp.reading.formats import tibco

_GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ENTRY = b"PK\x01\x02"  # Begins each entry in a zip archive's list of its files.
_ENTRY_MEMORY = 700
_CHUNK = 65_536
_ENCRYPTED = 1  # Among an entry's flags.
# How an xlsx or ods workbook, a Parquet file and an xls workbook begin.
_WORKBOOK_OR_PARQUET = (*_ZIP, b"PAR1", b"\xd0\xcf")
# A workbook or any other office document is a zip archive too.
_DOCUMENT_PARTS = {
    "[Content_Types].xml",
    "mimetype",
    "xl/workbook.xml",
    "xl/workbook.bin",
    "word/document.xml",
}


def unpack(content: bytes, max_bytes: int, budget: Budget | None = None) -> list[tuple[str, bytes]]:
    """Return the name and bytes of each file in an archive. Raises Refused.

    Anything that is no archive, a workbook included, comes back as it is, with no name.
    """
    budget = budget or Budget()
    budget.spend(len(content))
    if not content.startswith((_GZIP, *_ZIP)):
        return [("", content)]
    import lzma
    import zipfile
    import zlib

    try:
        if content.startswith(_GZIP):
            return [("", _gunzipped(content, max_bytes, max_bytes, budget))]
        return _unzipped(content, max_bytes, budget)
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


def make_room_to_list(content: bytes, budget: Budget) -> None:
    """Check that there is room to open a zip archive, which loads all its entries at once."""
    budget.make_room(content.count(_ENTRY) * _ENTRY_MEMORY)


def _gunzipped(content: bytes, room: int, limit: int, budget: Budget) -> bytes:
    import gzip

    with gzip.open(io.BytesIO(content)) as stream:
        return _read_capped(stream, room, limit, budget)


def _unzipped(content: bytes, max_bytes: int, budget: Budget) -> list[tuple[str, bytes]]:
    """Unpack a zip archive's files in order of name, and any gzip among them."""
    import zipfile

    make_room_to_list(content, budget)
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile:
        if b"xl/" in content[:4096] or b"[Content_Types]" in content[:4096]:
            return [("", content)]  # A damaged workbook, for which there is better advice.
        raise
    if _DOCUMENT_PARTS.intersection(name.replace("\\", "/") for name in archive.namelist()):
        return [("", content)]
    members = [each for each in archive.infolist() if _is_senders_file(each.filename)]
    if not members:
        raise Refused.because("empty_file", "The archive is empty. Send one that holds the data.")
    if len(members) > limits.MAX_MEMBERS:
        raise _too_large(f"{limits.MAX_MEMBERS:,} files")
    found, room = [], max_bytes
    for member in sorted(members, key=lambda each: each.filename):
        if member.flag_bits & _ENCRYPTED:
            message = "The archive is protected by a password. Make one without, and send that."
            raise Refused.because("unreadable_archive", message)
        # Other methods unpack without bound before a byte is handed over.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            message = "The archive is packed by an unusual method. Make it again with Deflate."
            raise Refused.because("unreadable_archive", message, given=excerpt(member.filename))
        with archive.open(member) as stream:
            data = _read_capped(stream, room, max_bytes, budget)
        if data.startswith(_GZIP):
            data = _gunzipped(data, room, max_bytes, budget)
        found.append((member.filename, data))
        room -= len(data)
    if sum(data.startswith(_WORKBOOK_OR_PARQUET) for _, data in found) > limits.MAX_WORKBOOKS:
        raise _too_large(f"{limits.MAX_WORKBOOKS} workbooks or Parquet files")
    return found


def _is_senders_file(path: str) -> bool:
    """Whether an entry is neither a folder nor something that macOS adds to an archive."""
    is_from_macos = any(name.startswith(("__MACOSX", "._", ".DS_")) for name in path.split("/"))
    return not path.endswith("/") and not is_from_macos


def _read_capped(
    stream: IO[bytes] | io.BufferedIOBase, room: int, limit: int, budget: Budget
) -> bytes:
    """Read a stream, refusing it past `room`: what earlier files have left of `limit`."""
    chunk = stream.read(_CHUNK)
    if tibco.is_tibco(chunk.decode("latin-1")):  # A day's archive is mostly other subjects.
        room, limit = room + limits.MAX_UNPACKED_BYTES - limit, limits.MAX_UNPACKED_BYTES
    data = io.BytesIO()  # It grows in place, and hands over its bytes without a copy.
    while chunk:
        if data.tell() + len(chunk) > room:
            raise _too_large(f"{limit / limits.MB:.0f} MB when unpacked")
        budget.spend(len(chunk))
        data.write(chunk)
        chunk = stream.read(_CHUNK)
    return data.getvalue()


def _too_large(limit: str) -> Refused:
    message = f"The archive holds more than {limit}. Split it into smaller ones."
    return Refused.because("file_too_large", message, expected=f"at most {limit}")
