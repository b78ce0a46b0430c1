"""Make a sender's text safe to quote in a finding."""

import re

_LONGEST_QUOTE = 60
_UNSTORABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def excerpt(text: str) -> str:
    """Make a sender's text short, and safe to store in a finding or print on a terminal."""
    text = text.strip()
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return printable(text)


def printable(text: str) -> str:
    """Replace control characters and lone surrogates, which cannot be stored or printed."""
    return _UNSTORABLE.sub("\ufffd", text)
