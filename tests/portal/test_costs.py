"""Every view says what it costs, and the heavy ones say so."""

import pytest
from django.urls import URLResolver, get_resolver

from midp.common.costs import MB, Cost, content_length, cost_of, largest_body_for, request_cost
from midp.common.routing import declared, view_at


def views(entries=None, prefix=""):
    for entry in get_resolver().url_patterns if entries is None else entries:
        route = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            yield from views(entry.url_patterns, route)
        else:
            yield route, entry.callback


def test_every_view_declares_its_cost():
    """Django makes admin's views, so those are ordinary unless they say otherwise."""
    ours = {route: view for route, view in views() if not route.startswith("admin/")}
    assert "api/v1/price/" in ours
    assert [route for route, view in ours.items() if not declared(view, "cost")] == []


def test_a_view_that_takes_a_feeds_data_is_served_as_receiving():
    receiving = [view for _, view in views() if declared(view, "receives_feed")]
    assert {cost_of(view, "POST", "", 0) for view in receiving} == {Cost.RECEIVING}


@pytest.mark.parametrize(
    ("request_line", "cost"),
    [
        ("GET /healthz", Cost.SLIGHT),
        ("GET /static/portal/portal.css", Cost.SLIGHT),
        ("GET /days/2024-02-30/", Cost.SLIGHT),
        ("GET /sign-in/", Cost.SLIGHT),
        ("POST /sign-in/", Cost.PASSWORD),
        ("POST /join/abc/", Cost.PASSWORD),
        ("POST /reset/MQ/abc/", Cost.PASSWORD),
        ("POST /account/password/", Cost.PASSWORD),
        ("POST /admin/password_change/", Cost.PASSWORD),
        ("POST /admin/access/user/add/", Cost.PASSWORD),
        ("POST /admin/access/user/1/password/", Cost.PASSWORD),
        ("GET /admin/", Cost.ORDINARY),
        ("GET /api/v1/submissions/", Cost.ORDINARY),
        ("PUT /api/v1/indicative-balancing/2024-05-07/", Cost.RECEIVING),
        ("POST /check/", Cost.UNPACKING),
        ("POST /api/v1/check/", Cost.UNPACKING),
        ("POST /admin/statements/statement/1/threshold-table/", Cost.UNPACKING),
        ("POST /api/v1/price/", Cost.PRICING),
        ("GET /oversight/review/", Cost.REPORT),
        ("GET /data/market-index/", Cost.ORDINARY),
        ("GET /data/market-index/?from=2024-01-01&to=2024-03-03", Cost.ORDINARY),
        ("GET /data/market-index/?from=2024-01-01&to=2024-03-04", Cost.LONG_READ),
        ("GET /data/market-index/?from=1/1/2004&to=1/1/2024", Cost.LONG_READ),
        ("GET /api/v1/published/market-index/csv/?from=2003-01-01", Cost.LONG_READ),
        ("GET /bmrs/api/v1/Datasets/mid?FROM=2004-01-01T00:00Z&To=2024-01-01", Cost.LONG_READ),
    ],
)
def test_what_a_request_costs(request_line, cost):
    method, address = request_line.split()
    path, _, query = address.partition("?")
    assert cost_of(view_at(path), method, query, 0) is cost


def test_a_large_body_is_heavy_unless_it_is_being_received():
    paths = "/api/v1/runs/", "/nowhere", "/api/v1/submissions/"
    costs = [cost_of(view_at(path), "POST", "", 2 * MB) for path in paths]
    assert costs == [Cost.UNPACKING, Cost.UNPACKING, Cost.RECEIVING]


def test_a_requests_cost_is_worked_out_once(rf):
    environ = rf.post("/api/v1/price/").META
    assert request_cost(environ) is Cost.PRICING
    environ["PATH_INFO"] = "/healthz"
    assert request_cost(environ) is Cost.PRICING


@pytest.mark.parametrize(("announced", "size"), [("12", 12), ("", 0), ("-1", 0), ("many", 0)])
def test_a_content_length_that_is_no_size_counts_as_zero(announced, size):
    assert content_length({"CONTENT_LENGTH": announced}) == size


def test_only_trades_may_come_in_a_body_of_over_32_mb():
    larger = {route for route, view in views() if largest_body_for(view) > 32 * MB}
    assert larger == {"oversight/trades/", "api/v1/oversight/trades/"}
