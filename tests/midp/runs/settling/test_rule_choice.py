import json
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from midp.oversight.verification.verify import problems
from midp.runs.indicative.indicative_prices import calculate_day
from midp.runs.models import Etlmo, RuleChoice
from midp.statements.governing import Terms
from tests.factories import (
    DAY,
    ON_TIME,
    api,
    balancing,
    clock_at,
    finished_run,
    load,
    report,
    signed_in,
    submit,
)
from tests.portal.test_reconcile_command import ARCHIVE

pytestmark = pytest.mark.usefixtures("starter")

PRICES = "/bmrs/api/v1/balancing/settlement/system-prices"


def choose(rules, day=DAY):
    signed_in("bscco").post("/admin/runs/rulechoice/add/", {"from_date": day, "rules": rules})


def test_runs_follow_the_choice_for_their_day_and_keep_what_they_used(client):
    submit(report())
    load()
    choose("historical", date(2024, 5, 8))
    before = finished_run()
    choose("historical")
    after = finished_run(run_type="R1")
    assert [(run.rules, run.periods.first().result["ssp"]) for run in (before, after)] == [
        ("p78", "50.00000"),
        ("p305", "80.00000"),
    ]
    assert after.parameters == {"dmat": "0.1", "par": "1", "rpar": "1", "voll": "6000"}
    (price,) = json.loads(client.get(f"{PRICES}/{DAY}/1").getvalue())["data"]
    assert (price["systemSellPrice"], price["priceDerivationCode"]) == (80, "P")
    assert "After PAR tagging" in signed_in("saa").get(f"/runs/{after.pk}/periods/1/").text
    RuleChoice.objects.all().delete()
    assert list(problems()) == []


def test_data_that_the_new_rules_cannot_honour_fails_the_run_and_says_why():
    body = balancing()
    body["periods"][0]["bsad"] = {"sbva": "5"}
    load(body)
    choose("p217")
    assert "no net BSAD" in finished_run().error


def test_a_published_stack_loads_as_balancing_data():
    choose("historical", date(2021, 1, 1))
    day, client = date(2021, 4, 1), api("saa")
    load(balancing(day), day)
    file = SimpleUploadedFile("archive", ARCHIVE.encode())
    assert client.put(f"/api/v1/balancing/{day}/", {"file": file}).json()["version"] == 2
    assert finished_run(day).periods.get(settlement_period=2).result["sbp"] == "72.50000"


def test_a_period_is_priced_side_by_side_with_what_was_assumed():
    offers = [
        {"bm_unit": "T_A", "pair": 1, "volume": "100", "price": "60"},
        {"bm_unit": "T_B", "pair": 1, "volume": "100", "price": "300", "so_flag": True},
    ]
    period = {"settlement_date": "2021-04-01", "settlement_period": 1, "offers": offers}
    answer = api("midp").post("/api/v1/price/compare/?rules=p78&rules=p305", period, format="json")
    assert [
        (each["result"]["sbp"], len(each["assumptions"])) for each in answer.json()["rule_sets"]
    ] == [
        ("180.00000", 1),
        ("60.00000", 0),
    ]


def example_period(client):
    return client.get("/rules/").context["form"].initial["period"]


def test_the_page_prices_its_example():
    client = signed_in("bmra")
    page = client.post("/rules/", {"period": example_period(client)})
    assert page.context["prices"].rows[-1]["sbp"] == 90


def test_the_page_names_the_path_of_a_fault():
    client = signed_in("bmra")
    page = client.post("/rules/", {"period": example_period(client).replace("600", "-600")})
    assert "offers[0].volume" in page.text


def test_indicative_prices_follow_the_choice():
    choose("p305")
    Etlmo.objects.create(from_date=DAY, delivering="-0.01", offtaking="0.01")
    api("bmra").put(f"/api/v1/indicative-balancing/{DAY}/", balancing(), format="json")
    calculate_day(DAY, terms=Terms.load(), watched=False, now=clock_at(ON_TIME)())
    working = api("bmra").get(f"/api/v1/indicative-prices/{DAY}/1/").json()
    assert (working["rules"], working["derivation_code"]) == ("p305", "P")
    assert (working["offers"][0]["tlm"], working["offers"][0]["after_par"]) == ("0.99", "1.00000")
