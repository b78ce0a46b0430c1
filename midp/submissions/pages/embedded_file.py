"""Carry a file in a hidden form field, so that a page which stores nothing need not ask again."""

import base64
import zlib

from midp.reading.limits import MAX_BYTES, MB

LONGEST_PACKED = 24 * MB  # Well inside the limit on a request.


def pack(content: bytes) -> str | None:
    """Return a file as compressed base64 text, or None if that is too long to carry."""
    text = base64.urlsafe_b64encode(zlib.compress(content, 1)).decode()
    return text if len(text) <= LONGEST_PACKED else None


def unpack(text: str) -> bytes | None:
    """Return the file in text from `pack`, or None if it is damaged or too large to upload."""
    reader = zlib.decompressobj()
    try:
        content = reader.decompress(base64.urlsafe_b64decode(text), MAX_BYTES + 1)
    except (ValueError, zlib.error):
        return None
    return content if reader.eof and len(content) <= MAX_BYTES else None
