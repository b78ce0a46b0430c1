from typing import IO, Any

from rest_framework import parsers, renderers

from midp.common.arguments import read_json
from midp.common.findings import Refused

MOST_VALUES = 2_500_000  # Each takes up to 200 bytes once parsed, however short its text.


class ExactJSONParser(parsers.BaseParser):
    """Reads numbers as Decimals. The stock parser would pass them through a float."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        # By way of the body, so that Django's size limit applies and a view can keep the bytes.
        body = parser_context["request"].body
        if body.count(b",") + body.count(b"[") + body.count(b"{") > MOST_VALUES:
            message = f"The JSON holds over {MOST_VALUES:,} values. Send it in parts."
            raise Refused.because("file_too_large", message)
        return read_json(body)


class SafeJSONRenderer(renderers.JSONRenderer):
    """JSON can spell half a character, which a message may then quote and UTF-8 cannot hold."""

    def render(self, *args: Any, **kwargs: Any) -> bytes:
        try:
            return bytes(super().render(*args, **kwargs))
        except UnicodeEncodeError:
            return bytes(_AsciiRenderer().render(*args, **kwargs))


class _AsciiRenderer(renderers.JSONRenderer):
    ensure_ascii = True
