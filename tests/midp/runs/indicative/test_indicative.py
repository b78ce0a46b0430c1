import json
from datetime import date
from decimal import Decimal

import pytest
from django.test import Client

from midp.access.models import Role
from midp.access.tokens import service_user
from midp.common.findings import Conflict, Refused
from midp.notices.models import Notice
from midp.runs.balancing.loading import load_balancing
from midp.runs.indicative.sweep import sweep
from midp.runs.models import BalancingVersion, Etlmo, IndicativePrice, StaleDay
from midp.submissions.intake.submit import submit_period
from midp.submissions.obligations.watch import watch_from
from tests.factories import (
    DAY,
    api,
    balancing,
    clock_at,
    codes,
    finished_run,
    load,
    report,
    signed_in,
    submit,
)

pytestmark = pytest.mark.usefixtures("starter")

END_OF_1 = "2024-05-06T23:30Z"
A = {"bm_unit": "A", "pair": 1, "volume": "100", "price": "80"}
B = {"bm_unit": "B", "pair": 1, "volume": "100", "price": "40", "direction": "offtaking"}


def indicative(body=None, day=DAY):
    body = body or balancing(day)
    options = {"sent_by": service_user(Role.TRANSMISSION), "clock": clock_at(END_OF_1)}
    return load_balancing(day, body, json.dumps(body).encode(), kind="indicative", **options)


def offers(*actions):
    return {"periods": [{"settlement_period": 1, "offers": list(actions)}]}


def feed(price, volume="500", at="2024-05-06T23:20Z"):
    sender = service_user(Role.MIDP, "APXMIDP")
    submit_period(DAY, 1, price, volume, sent_by=sender, channel="api", clock=clock_at(at))


def swept(at=END_OF_1, day=DAY):
    sweep(clock=clock_at(at))
    return Client().get(f"/api/v1/indicative-prices/{day}/").json()["periods"]


def test_each_unit_takes_the_etlmo_of_its_direction_and_day():
    Etlmo.objects.create(from_date=DAY, delivering=Decimal("-0.02"), offtaking=Decimal("0.03"))
    Etlmo.objects.create(from_date=date(2024, 5, 8), delivering=0, offtaking=0)
    indicative(offers(A | {"tlm": "0.5"}, B))
    feed("50")
    first = swept()[0]
    # (100 * 0.98 * 80 + 100 * 1.03 * 40) / (98 + 103) = 11960 / 201
    assert (first["iniv"], first["isbp"], first["issp"]) == ("200.000", "59.50249", "50.00000")
    assert first["versions"][0]["etlmo_plus"] == "-0.0200000"
    assert [(w["provider"], w["clause"]) for w in first["warnings"]] == [("N2EXMIDP", "V2.6.7")]


def test_a_tlm_in_indicative_data_is_warned_of_as_unused():
    assert codes(indicative(offers(A | {"tlm": "0.5"}, B)).findings) == ["tlm_not_used"]


def test_with_no_etlmo_the_multiplier_is_one_and_the_threshold_still_applies():
    indicative(offers(A, B))
    feed("50", "24.999")
    first = swept()[0]
    assert (first["isbp"], first["issp"]) == ("60.00000", "60.00000")
    assert codes(first["warnings"]) == ["market_index_missing", "etlmo_missing"]


@pytest.mark.parametrize(
    ("day", "end", "count"),
    [
        (DAY, END_OF_1, 1),
        (date(2024, 3, 31), "2024-03-31T23:00Z", 46),
        (date(2024, 10, 27), "2024-10-28T00:00Z", 50),
    ],
)
def test_a_period_is_priced_from_the_instant_that_it_ends(day, end, count):
    indicative(day=day)
    end = clock_at(end)()
    sweep(clock=lambda: end - end.resolution)
    assert IndicativePrice.objects.count() == count - 1
    sweep(clock=lambda: end)
    assert IndicativePrice.objects.count() == count


def test_late_data_makes_a_new_version_of_its_period_alone():
    indicative()
    swept("2024-06-01T09:00Z")
    feed("50", at="2024-06-01T09:01Z")
    body = balancing()
    body["periods"][1] = balancing(periods=[2], price="90")["periods"][0]
    indicative(body)
    periods = swept("2024-06-01T09:02Z")
    assert [[(v["isbp"], v["issp"]) for v in p["versions"]] for p in periods[:3]] == [
        [("80.00000", "80.00000"), ("80.00000", "50.00000")],
        [("80.00000", "80.00000"), ("90.00000", "90.00000")],
        [("80.00000", "80.00000")],
    ]


def test_neither_kind_of_data_fills_the_others_gaps():
    indicative()
    submit(report())
    with pytest.raises(Conflict):
        finished_run()
    assert load(balancing(price="99")).version.version == 1
    first = swept("2024-05-09T09:00Z")[0]
    assert (first["isbp"], first["issp"]) == ("80.00000", "80.00000")


def test_missing_balancing_data_is_reported_once_a_day_from_the_watch_date(told):
    watch_from(DAY, today=DAY)
    swept("2024-05-06T23:29:59Z")
    assert told("balancing_missing") == []
    assert swept()[0]["state"] == "balancing_missing"
    swept("2024-05-07T12:00Z")
    assert told("balancing_missing") == ["bscco", "transmission"]
    indicative()
    assert swept("2024-05-07T12:00:30Z")[0]["isbp"] == "80.00000"


def test_catching_up_is_bounded_and_then_a_sweep_is_cheap(told, django_assert_max_num_queries):
    watch_from(date(2024, 4, 1), today=DAY)
    indicative()
    assert swept()[0]["state"] == "calculated"
    assert StaleDay.objects.count() == 37 - 31
    swept()
    assert len(told("balancing_missing")) == 2 * 36
    with django_assert_max_num_queries(8):
        sweep(clock=clock_at(END_OF_1))


@pytest.mark.parametrize(
    ("action", "code"),
    [
        (A | {"direction": ["up"]}, "bad_direction"),
        (B | {"pair": 2, "direction": "delivering"}, "conflicting_direction"),
    ],
)
def test_an_unclear_direction_refuses_the_load(action, code):
    with pytest.raises(Refused, match=code):
        indicative(offers(B, action))
    assert not BalancingVersion.objects.exists()


@pytest.mark.parametrize("route", ["balancing", "indicative-balancing"])
def test_inconsistent_bsad_is_reported_once_for_a_load(route, told):
    bsad = {"ebva": "5", "esva": "-5", "sbva": "1", "ssva": "-1"}
    body = {"periods": [{"settlement_period": period, "bsad": bsad} for period in (3, 7)]}
    for _ in range(2):
        assert api("transmission").put(f"/api/v1/{route}/{DAY}/", body, "json").status_code == 200
    assert told("bsad_inconsistent") == ["transmission"]
    assert "periods 3 and 7" in Notice.objects.get(kind="bsad_inconsistent").message


def test_staff_set_etlmo_to_seven_places_with_a_history():
    staff, url = signed_in("bscco"), "/admin/runs/etlmo/add/"
    for value, status in [("-1", 200), ("0.00000001", 200), ("-0.0081234", 302)]:
        form = {"from_date": DAY, "delivering": value, "offtaking": "0.01"}
        assert staff.post(url, form).status_code == status
    assert Etlmo.history.get().delivering == Decimal("-0.0081234")
