import json
import re
from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from pytest_django.asserts import assertContains, assertNotContains

from midp.access.models import Provider
from midp.oversight.board import needing_attention
from midp.oversight.review.pack import days_to_review
from midp.runs.pages import why_this_price
from midp.statements.governing import Terms
from midp.submissions.models import ReportedValue
from tests.factories import DAY, api, balancing, finished_run, load, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")
OFFERS = [
    {"bm_unit": "A", "pair": 1, "volume": "100", "price": "60"},
    {"bm_unit": "B", "pair": 1, "volume": "100", "price": "90"},
]
BIDS = [{"bm_unit": "C", "pair": -1, "volume": "-100", "price": "20"}]


def explained(market=None, rules="p78", **period):
    index = [{"provider": "APXMIDP", "price": market, "volume": "500"}] if market else []
    body = {"settlement_date": str(DAY), "settlement_period": 1, "market_index": index} | period
    return api("saa").post(f"/api/v1/price/?explain=1&rules={rules}", body, "json").json()


@pytest.mark.parametrize(
    ("period", "market", "words"),
    [
        (
            {"offers": OFFERS},
            "50",
            "short by 200.000 MWh.*Buy Price at £75.00.*Sell Price at £50.00",
        ),
        ({"offers": OFFERS}, "80", "Sell Price is the same because the market price was higher"),
        ({"bids": BIDS}, "50", "long by 100.000 MWh.*Sell Price at £20.00.*Buy Price at £50.00"),
        ({"bids": BIDS}, None, "no market volume counted.*both prices at £20.00"),
        ({"unpriced_offer_volume": "5"}, "-3", "no priced offers.*both prices at -£3.00"),
        ({"unpriced_bid_volume": "-5"}, None, "no priced bids.*both prices are zero"),
        ({}, "50", "in balance, so the market set both prices at £50.00"),
    ],
)
def test_one_sentence_says_why(period, market, words):
    assert re.search(words, why_this_price.answer(explained(market, **period), period))


@pytest.mark.parametrize(
    ("period", "words"),
    [
        ({"offers": OFFERS}, "offers left after tagging set the single price at £90.00"),
        ({"offers": [OFFERS[0] | {"volume": "0.01"}]}, "so the market set both prices at £50.00"),
        ({"offers": OFFERS, "single_price": "7"}, "the Panel set both prices at £7.00"),
    ],
)
def test_the_sentence_for_a_single_price(period, words):
    assert words in why_this_price.answer(explained("50", "p305", **period), period)


def test_niv_is_marked_where_the_tagged_volume_starts():
    period = {"offers": OFFERS, "bids": BIDS}
    chart = why_this_price.stacks(explained("50", **period), period)[0].chart
    assert chart.readings == [
        ("50.00", "A, 1: 100.000 MWh at £60.00. Left for the price."),
        ("100.00", "B, 1: 100.000 MWh at £90.00. NIV tagged."),
    ]
    assert chart.guides == [
        ("x", "50.00", "NIV 100.000"),
        ("left", "40.00", "Main price £60.00"),
        ("right", "50.00", "Market price £50.00"),
    ]


def test_an_edit_shows_its_effect_and_keeps_a_colleagues_correction():
    submit(report())
    submit(report(provider="N2EXMIDP"), provider="N2EXMIDP")
    provider, address = signed_in("midp"), f"/days/{DAY}/correct/"
    form = dict(re.findall(r'name="([a-z-]+\d+)" value="([^"]*)"', provider.get(address).text))
    assertContains(provider.post(address, form), "Change a price", status_code=400)
    assertContains(provider.post(address, form | {"price-7": "x"}), "Period 7: ", status_code=400)
    submit(report(values={9: ("55.00", "500")}), reason="Made up")

    page = provider.post(
        address, form | {"price-7": "60", "price-8": "70", "volume-8": "1"}, follow=True
    )
    assertContains(page, "2 periods change")
    moves = [(row["old_market_price"], row["market_price"]) for row in page.context["effect"].rows]
    assert moves == [(50, 55), (50, 50)]  # The second is below its threshold, and so zeroed.
    provider.post(page.request["PATH_INFO"], {"reason": "Made up"})
    stored = ReportedValue.objects.filter(report__version=3)
    assert sorted(stored.values_list("settlement_period", "price")) == [(7, 60), (8, 70)]


def test_rows_are_not_called_submitted_before_they_are():
    page = signed_in("midp").post("/submissions/new/", {"pasted": report().decode()}, follow=True)
    assertContains(page, "48 periods are new")
    assertNotContains(page, ">Submitted<")


def test_the_public_check_can_allow_gaps():
    rows = {"pasted": report(periods=[1]).decode()}
    assertContains(Client().post("/check/", rows), "with 1 error")
    assertContains(Client().post("/check/", rows | {"allow_gaps": "on"}), "with no errors")


def test_a_provider_that_is_not_nominated_is_told():
    assertNotContains(signed_in("midp").get("/days/"), "is not nominated")
    Provider.objects.create(id="NEWMIDP", name="Made up")
    assertContains(signed_in("midp", "NEWMIDP").get("/days/"), "NEWMIDP is not nominated")


def test_a_run_that_lacked_a_provider_says_so_and_is_on_the_board_until_the_next():
    def on_board(run):
        matters = needing_attention(Terms.load(), run.finished_at)
        return [each.subject for each in matters].count("Run lacked a provider")

    submit(report())
    load()
    run = finished_run()
    assertContains(signed_in("saa").get(f"/runs/{run.pk}/"), "N2EXMIDP</a> was deemed zero")
    assert on_board(run) == 1
    stored = signed_in("saa").get("/rules/", {"date": DAY, "period": 3})
    assert stored.url == f"/runs/{run.pk}/periods/3/rules/"
    submit(report(provider="N2EXMIDP"), "2024-07-01T09:00Z", provider="N2EXMIDP")
    assert on_board(finished_run(run_type="R1", at="2024-07-02T09:00Z")) == 0


def test_balancing_data_for_another_day_leads_to_that_day():
    body = balancing(periods=[1]) | {"settlement_date": str(DAY)}
    file = SimpleUploadedFile("b.json", json.dumps(body).encode())
    page = signed_in("saa").post(
        "/balancing/", {"date": "2024-01-01", "kind": "settlement", "file": file}
    )
    assertContains(page, f'href="?date={DAY}&amp;kind=settlement"', status_code=400)


def test_the_review_opens_on_days_that_have_data():
    submit(report())
    assert days_to_review(date(2024, 12, 1)) == (date(2023, 8, 1), date(2024, 7, 31))
    assert days_to_review(date(2024, 6, 1)) == days_to_review(date(2026, 12, 1)) == (DAY, DAY)


def test_a_year_is_paged_and_has_heat_maps():
    submit(report(values={3: ("50.00", "1"), 4: ("50.00", "1")}))
    price, _, zeroed = Client().get("/data/market-index/year/").context["charts"]
    assert price.readings[0].text == "7 May 2024: 50.00 to 50.00"
    assert zeroed.marks[1][::2] == ("Below threshold", "M0 2h1v2h-1z")
    page = signed_in("bscco").get("/oversight/review/", {"from": DAY, "to": DAY, "periods_page": 2})
    assertContains(page, "Rows 51 to 96 of 96")
    assertContains(page, f'from={DAY + timedelta(1)}&amp;to={DAY + timedelta(1)}">Next day')
