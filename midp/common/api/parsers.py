"""Parsing and rendering the API's JSON."""

from typing import IO, Any

from rest_framework import parsers, renderers

from midp.common.arguments import read_json
from midp.common.findings import Refused

MOST_VALUES = 2_500_000  # Each takes up to 200 bytes once parsed, however short its text.


class ExactJSONParser(parsers.BaseParser):
    """A JSON parser that reads fractions as Decimals, where DRF's would make them floats."""

    media_type = "application/json"

    def parse(
        self, stream: IO[bytes], media_type: str | None = None, parser_context: Any = None
    ) -> Any:
        # Read `body`, not `stream`, so that Django's size limit applies and a view has the bytes.
        body = parser_context["request"].body
        if body.count(b",") + body.count(b"[") + body.count(b"{") > MOST_VALUES:
            message = f"The JSON holds over {MOST_VALUES:,} values. Send it in parts."
            raise Refused.because("file_too_large", message)
        return read_json(body)


class SafeJSONRenderer(renderers.JSONRenderer):
    """A JSON renderer that falls back to ASCII escapes for text that UTF-8 cannot hold.

    JSON input can spell half of a surrogate pair, and an error message may then quote it.
    """

    def render(self, *args: Any, **kwargs: Any) -> bytes:
        try:
            return bytes(super().render(*args, **kwargs))
        except UnicodeEncodeError:
            return bytes(_AsciiRenderer().render(*args, **kwargs))


class _AsciiRenderer(renderers.JSONRenderer):
    ensure_ascii = True
