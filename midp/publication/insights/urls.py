"""The addresses of the Insights routes."""

import re

from django.urls import re_path

from midp.publication.insights import views


def _route(words: str, tail: str = "") -> str:
    """Return a pattern for a path in any letter case, with or without a final slash.

    Both cases of each letter are spelt out because Django refuses (?i). `tail` is added as it is.
    """
    any_case = re.sub("[a-z]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", words)
    return f"^{any_case}{tail}/?$"


_DAY_AND_PERIOD = "/(?P<settlementDate>[^/]+)(?:/(?P<settlementPeriod>[^/]+))?"

routes = [
    re_path(_route("datasets/mid"), views.DatasetView.as_view()),
    re_path(_route("datasets/mid/stream"), views.DatasetView.as_view(bare=True)),
    re_path(_route("balancing/pricing/market-index"), views.MarketIndexView.as_view()),
    re_path(
        _route("balancing/settlement/system-prices", _DAY_AND_PERIOD),
        views.SystemPricesView.as_view(),
    ),
    re_path("", views.UnknownRouteView.as_view()),
]
