"""A file inside a form, for a page that stores nothing and must not ask for it a second time."""

import base64
import zlib

from midp.reading.limits import MAX_BYTES, MB

LONGEST_PACKED = 24 * MB  # Well inside the limit on a request.


def pack(content: bytes) -> str | None:
    """None if the file is too large to carry."""
    text = base64.urlsafe_b64encode(zlib.compress(content, 1)).decode()
    return text if len(text) <= LONGEST_PACKED else None


def unpack(text: str) -> bytes | None:
    """None unless the text holds a whole file of a size that could have been uploaded."""
    reader = zlib.decompressobj()
    try:
        content = reader.decompress(base64.urlsafe_b64decode(text), MAX_BYTES + 1)
    except (ValueError, zlib.error):
        return None
    return content if reader.eof and len(content) <= MAX_BYTES else None
