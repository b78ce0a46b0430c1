"""The views of the Insights routes, which stream their rows and give errors as Insights does."""

from collections.abc import Iterable, Iterator, Sequence
from http import HTTPStatus
from itertools import islice
from typing import Any

from django.http import StreamingHttpResponse
from django.utils import timezone
from rest_framework import exceptions, negotiation, views
from rest_framework.request import Request
from rest_framework.response import Response

from midp.access.api.authentication import Public
from midp.common.costs import Cost
from midp.publication.insights import market, system_prices
from midp.publication.insights.formats import WRITERS, ResponseBody, Value
from midp.publication.insights.query import MarketQuery, PriceQuery

# A browser asks for HTML first and XML second, and is better served by JSON.
_ACCEPTED = {
    "application/json": "json",
    "text/html": "json",
    "text/csv": "csv",
    "application/xml": "xml",
    "text/xml": "xml",
}


def problem_details(error: Exception, context: dict[str, Any]) -> Response | None:
    """Return an error in the shape that Insights gives it (RFC 9457), in place of findings."""
    response = views.exception_handler(error, context)
    if response is None:
        return None
    status = HTTPStatus(response.status_code)
    invalid = isinstance(error, exceptions.ValidationError)
    response.data = {
        "type": "about:blank",  # RFC 9457: the status says it all.
        "title": "One or more validation errors occurred." if invalid else status.phrase,
        "status": status.value,
        **({"errors": response.data} if invalid else response.data),
    }
    return response


class ErrorsAsJson(negotiation.DefaultContentNegotiation):
    """Makes DRF render every error as JSON, whatever format was asked for.

    The views read `format` themselves. Left alone, DRF would answer 404 to `format=csv`.
    """

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class InsightsView(Public, views.APIView):
    """The base of the Insights views: public, read-only and left out of our OpenAPI document."""

    schema = None  # Elexon's OpenAPI document describes these routes, not ours.
    content_negotiation_class: Any = ErrorsAsJson
    http_method_names = ["get", "head"]

    def get_exception_handler(self) -> Any:
        return problem_details


def _respond(request: Request, body: ResponseBody, query: dict[str, Any]) -> StreamingHttpResponse:
    """Stream a body in the format that the query names, or else the one that the client accepts."""
    accepted = request.get_preferred_type(list(_ACCEPTED))
    media_type, write = WRITERS[query["format"] or _ACCEPTED.get(accepted or "", "json")]
    return StreamingHttpResponse(
        _in_chunks(write(body)),
        content_type=f"{media_type}; charset=utf-8",
        headers={"Vary": "Accept"},
    )


def _in_chunks(pieces: Iterator[str]) -> Iterator[str]:
    """Join pieces of text a thousand at a time, so that each row is not sent by itself."""
    while chunk := "".join(islice(pieces, 1000)):
        yield chunk


class MarketIndexView(InsightsView):
    """Market Index Data for a range of time, with the dataset named in the metadata."""

    cost = Cost.BY_RANGE

    def get(self, request: Request) -> StreamingHttpResponse:
        query = MarketQuery.read(request.query_params)
        found = market.market_rows(
            query["from"], query["to"], query["dataProviders"], timezone.now()
        )
        return _respond(request, self.body(found), query)

    def body(self, rows: Iterable[Sequence[Value]]) -> ResponseBody:
        return ResponseBody(market.FIELDS, rows, market.DATASET)


class DatasetView(MarketIndexView):
    """The same rows, with the dataset named in each and no metadata."""

    bare = False  # True for the stream route, whose JSON is an array with nothing around it.

    def body(self, rows: Iterable[Sequence[Value]]) -> ResponseBody:
        named = ((market.DATASET, *row) for row in rows)
        return ResponseBody(("dataset", *market.FIELDS), named, bare=self.bare)


class SystemPricesView(InsightsView):
    """The published system prices of a Settlement Day, or of one of its periods."""

    cost = Cost.ORDINARY

    def get(self, request: Request, **path: str) -> StreamingHttpResponse:
        query = PriceQuery.read(request.query_params, **path)
        rows = system_prices.price_rows(
            query["settlementDate"], query["settlementPeriod"], query.get("as_of")
        )
        return _respond(
            request, ResponseBody(system_prices.FIELDS, rows, system_prices.DATASET), query
        )


class UnknownRouteView(InsightsView):
    """Answers 404, in the shape of Insights, for any route that the portal does not serve."""

    cost = Cost.ORDINARY

    def get(self, request: Request) -> Response:
        raise exceptions.NotFound(
            "This portal serves only the Insights routes for Market Index Data and system prices."
        )
