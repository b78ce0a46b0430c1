from datetime import UTC, datetime

import pytest
from django.test import RequestFactory

from midp.access.rate_limits import client_address
from midp.common.arrival import STAMP, arrived_at

OWN = datetime(2024, 5, 8, 23, 0, 10, tzinfo=UTC)


def stamped(address, seconds_before):
    return f"{address};t={OWN.timestamp() - seconds_before:.3f}"


def forwarded(*entries):
    headers = {"X-Forwarded-For": ", ".join(entries), "Midp.Arrived-At": "2024-01-01T00:00Z"}
    return RequestFactory().post("/", headers=headers, **{STAMP: OWN})


@pytest.mark.parametrize(
    ("proxies", "entries", "seconds_before"),
    [
        pytest.param(0, [stamped("192.0.2.1", 20)], 0, id="no proxy is trusted"),
        pytest.param(1, [stamped("192.0.2.1", 12.5)], 12.5, id="our proxy's"),
        pytest.param(1, [stamped("192.0.2.9", 20), stamped("192.0.2.1", 3)], 3, id="a caller's"),
        pytest.param(1, [stamped("192.0.2.9", 20), "192.0.2.1"], 0, id="a proxy that gives none"),
        pytest.param(2, [stamped("192.0.2.1", 5), stamped("192.0.2.2", 3)], 5, id="the outer"),
        pytest.param(2, ["192.0.2.1", stamped("192.0.2.2", 3)], 3, id="only the inner"),
        pytest.param(2, [stamped("192.0.2.1", 20)], 0, id="fewer entries than proxies"),
        pytest.param(1, [stamped("192.0.2.1", -20)], 0, id="a fast clock"),
        pytest.param(1, [stamped("192.0.2.1", 301)], 0, id="a very slow clock"),
        pytest.param(1, ["192.0.2.1;t=soon"], 0, id="no time"),
    ],
)
def test_only_our_own_proxies_can_say_when_a_request_came(
    proxies, entries, seconds_before, settings
):
    settings.PROXIES = proxies
    assert (OWN - arrived_at(forwarded(*entries))).total_seconds() == seconds_before


def test_a_stamp_is_no_part_of_the_address(settings):
    settings.PROXIES = 1
    assert client_address(forwarded(stamped("2001:db8::9", 1))) == "2001:db8::9"
