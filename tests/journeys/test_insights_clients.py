"""The real clients of Elexon's API, with only their address changed."""

from datetime import UTC, date, datetime

import pytest

from tests.factories import balancing, report
from tests.journeys.test_report_to_prices import settle

DAY = "2024-05-07"
START = datetime(2024, 5, 6, 23, tzinfo=UTC)


def values(rows):
    return [(row.start_time, row.data_provider, row.price, row.volume) for row in rows]


def test_elexonpy_and_elexon_bmrs_read_the_data_and_the_prices(portal, monkeypatch):
    # Slow to load, so not while tests are being collected.
    import elexonpy
    from elexon_bmrs import BMRSClient
    from elexonpy.rest import ApiException

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    content = report(values={1: ("55.10", "24.999"), 2: ("-9.95", "25.125")})
    assert portal.api("midp", "APXMIDP").post("submissions/", files={"file": ("r.csv", content)}).ok
    assert portal.api("transmission").put(f"balancing/{DAY}/", json=balancing()).ok
    settle(portal, portal.api("saa"), DAY)
    address = f"{portal.url}/bmrs/api/v1"
    second = START.replace(minute=30)
    expected = [(second, "APXMIDP", -9.95, 25.125), (START, "APXMIDP", 0, 0)]

    configuration = elexonpy.Configuration()
    configuration.host = address
    client = elexonpy.ApiClient(configuration)
    datasets = elexonpy.DatasetsApi(client)
    assert values(datasets.datasets_mid_get(START, second).data) == expected
    assert values(datasets.datasets_mid_stream_get(START, second)) == expected
    series = elexonpy.MarketIndexApi(client).balancing_pricing_market_index_get(
        DAY, DAY, settlement_period_from=1, settlement_period_to=2, data_providers=["APXMIDP"]
    )
    assert (values(series.data), series.metadata.datasets) == (expected, ["MID"])
    with pytest.raises(ApiException) as refusal:
        datasets.datasets_mid_get(second, START)
    assert refusal.value.status == 400

    prices = elexonpy.IndicativeImbalanceSettlementApi(client)
    day = prices.balancing_settlement_system_prices_settlement_date_get(DAY, format="json").data
    assert [(p.system_buy_price, p.system_sell_price) for p in day] == [
        (80, 80),  # No market volume counts (T4.4.6A(a)).
        (80, -9.95),
        *[(80, 50)] * 46,
    ]
    (one,) = prices.balancing_settlement_system_prices_settlement_date_settlement_period_get(
        settlement_date=DAY, settlement_period=2, format="json"
    ).data
    assert (one.settlement_date, one.start_time) == (date(2024, 5, 7), second)
    assert (one.net_imbalance_volume, one.price_derivation_code) == (100, "A")

    with BMRSClient(base_url=address) as bmrs:
        bounds = START.isoformat(), second.isoformat()
        assert values(bmrs.get_datasets_mid(*bounds).data) == expected
        assert values(bmrs.get_datasets_mid_stream(*bounds)) == expected
        both = ["N2EXMIDP", "APXMIDP"]
        series = bmrs.get_balancing_pricing_market_index(*bounds, dataProviders=both)
        assert values(series.data) == expected
        # Its model knows none of P78's derivation codes but D, so it hands back the plain body.
        rows = bmrs.get_balancing_settlement_system_prices(DAY)["data"]
        assert [row["systemSellPrice"] for row in rows] == [80, -9.95, *[50] * 46]
