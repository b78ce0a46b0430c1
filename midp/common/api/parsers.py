from typing import IO, Any

from rest_framework import parsers, renderers

from midp.common.arguments import read_json


class ExactJSONParser(parsers.BaseParser):
    """Reads numbers as Decimals. The stock parser would pass them through a float."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        # By way of the body, so that Django's size limit applies and a view can keep the bytes.
        return read_json(parser_context["request"].body)


class SafeJSONRenderer(renderers.JSONRenderer):
    """JSON can spell half a character, which a message may then quote and UTF-8 cannot hold."""

    def render(self, *args: Any, **kwargs: Any) -> bytes:
        try:
            return bytes(super().render(*args, **kwargs))
        except UnicodeEncodeError:
            return bytes(_AsciiRenderer().render(*args, **kwargs))


class _AsciiRenderer(renderers.JSONRenderer):
    ensure_ascii = True
