from tests.factories import balancing


def test_a_worker_publishes_indicative_prices_and_revises_them_for_late_data(portal):
    public, transmission = portal.api(), portal.api("transmission")

    def priced(count):
        first = public.get("indicative-prices/2024-05-07/").json()["periods"][0]
        return len(first["versions"]) == count and first

    assert transmission.put("indicative-balancing/2024-05-07/", json=balancing()).ok
    first = portal.wait_for(lambda: priced(1), "the first price")
    assert (first["iniv"], first["isbp"], first["issp"]) == ("100.000", "80.00000", "80.00000")
    assert [w["provider"] for w in first["warnings"] if "provider" in w] == ["APXMIDP", "N2EXMIDP"]

    late = {"settlement_date": "2024-05-07", "settlement_period": 1, "price": 50, "volume": 500}
    assert portal.api("midp", "APXMIDP").post("period-data/", json=late).status_code == 201
    # This load wakes the worker, which spares the test a wait for the next sweep.
    assert transmission.put("indicative-balancing/2024-05-08/", json=balancing()).ok
    revised = portal.wait_for(lambda: priced(2), "the revised price")
    assert [version["issp"] for version in revised["versions"]] == ["80.00000", "50.00000"]
