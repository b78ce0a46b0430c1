from decimal import Decimal

import pytest

from midp.common.findings import Conflict
from midp.runs.models import Etlmo, RuleChoice
from midp.statements.lifecycle.approval import record_approval
from midp.statements.models import Holiday
from midp.submissions.models import Zeroing
from tests.factories import DAY, ON_TIME, api, clock_at, codes, report, signed_in, submit, user
from tests.midp.oversight.trades.test_trades import URL, file
from tests.midp.runs.indicative.test_indicative import A, indicative, offers, swept
from tests.midp.statements import factories as statements
from tests.midp.submissions import told as deadlines
from tests.workflows.acts import at, may

LATER = "2024-06-01T09:00Z"


@pytest.fixture
def priced():
    """The first three periods, from 30 MWh at 50."""
    indicative()
    for period in (1, 2, 3):
        deadlines.send(period, "2024-05-07T09:00Z", volume="30")
    assert prices() == [("50", 1)] * 3


def prices():
    return [(p["issp"][:2], len(p["versions"])) for p in swept(LATER)[:3]]


def test_a_backdated_threshold_gives_every_period_a_new_indicative_price(priced):
    statements.approved(DAY, {"APXMIDP": "40", "N2EXMIDP": "25"}, LATER)
    assert prices() == prices() == [("80", 2)] * 3


def test_a_statement_that_changes_no_input_gives_none(priced):
    statements.approved(DAY, at=LATER)
    assert prices() == [("50", 1)] * 3


def test_a_choice_of_rules_and_its_deletion_each_give_a_new_version(priced):
    choice = RuleChoice.objects.create(from_date=DAY, rules="p305")
    assert prices() == [("80", 2)] * 3  # One price.
    choice.delete()
    assert prices() == [("50", 3)] * 3


def test_backdated_etlmo_values_give_a_new_version(priced):
    Etlmo.objects.create(from_date=DAY, delivering=Decimal("-0.01"), offtaking=0)
    assert prices() == [("50", 2)] * 3


def test_a_holiday_that_changes_the_threshold_brings_new_prices_and_zeroings(priced):
    draft = statements.drafted()
    draft.thresholds.update(day_type="business_day")
    draft.thresholds.create(provider_id="APXMIDP", volume=40, day_type="non_business_day")
    statements.approve(draft, DAY)
    submit(report(values={5: ("50", "30")}))
    deadlines.swept(ON_TIME)
    assert ([price for price, _ in prices()], Zeroing.objects.count()) == (["50"] * 3, 0)
    Holiday.objects.create(date=DAY, name="Made up")
    deadlines.swept(ON_TIME)
    assert [price for price, _ in prices()] == ["80"] * 3
    assert sorted(Zeroing.objects.values_list("feed", "settlement_period")) == [
        ("daily", 5),
        *(("period", period) for period in (1, 2, 3)),
    ]


def test_data_that_the_rules_cannot_price_is_a_public_warning_until_it_is_mended(told, client):
    choice = RuleChoice.objects.create(from_date=DAY, rules="p305")
    indicative(offers(A | {"so_flag": True}))
    choice.delete()
    first = swept(LATER)[0]
    assert (first["state"], codes(first["warnings"])) == ("unpriced", ["indicative_unpriced"])
    assert "does not suit" in client.get(f"/data/indicative-prices/?from={DAY}&to={DAY}").text
    assert "bscco" in told("indicative_unpriced")
    indicative(offers(A))
    assert swept(LATER)[0]["state"] == "calculated"


def test_a_trifle_on_the_period_feed_hides_no_notice_about_the_daily_report():
    outcome = deadlines.send(1, "2024-05-06T23:30:05Z")
    assert "indicative prices" in outcome.findings[0].message
    submit(report(), "2024-05-20T09:00Z")
    notices = api("saa").get("/api/v1/notices/?kind=late_submission").json()["results"]
    assert [notice["feed"] for notice in notices] == ["daily", "period"]


def test_an_approval_that_would_displace_a_coming_version_needs_confirming():
    august, july = may(1).replace(month=8), may(1).replace(month=7)
    displaced = statements.approved(august)
    version = statements.determined(statements.drafted(), july)
    approval = {"reference": "AUTH-2", "effective_date": july}
    with pytest.raises(Conflict, match=f"displace version {displaced.version}"):
        record_approval(version, **approval, by=user("bscco"), clock=clock_at(statements.AT))
    with at(statements.AT):
        staff, url = signed_in("bscco"), f"/admin/statements/statement/{version.pk}/approve/"
        assert f"displaces version {displaced.version}" in staff.post(url, approval).text
        assert staff.post(url, approval | {"confirmed_date": may(8)}).status_code == 302


OVERNIGHT = """\
Id,Time,Product,Delivery Start,Delivery End,MW,Price,Reversed
1,2024-05-07T09:00Z,1-hour,2024-05-07T10:00Z,2024-05-07T11:00Z,100,60,
2,2024-05-07T21:00Z,4-hour,2024-05-07T22:00Z,2024-05-08T02:00Z,100,70,
"""


@pytest.mark.parametrize(
    ("trades", "asked", "reported", "partial"),
    [
        (OVERNIGHT, {}, [7], "2024-05-08"),
        (OVERNIGHT, {"last_date": may(8)}, [7, 8], "2024-05-08"),
        (OVERNIGHT.replace("07T10", "08T10").replace("07T11", "08T11"), {}, [8], "2024-05-07"),
        (OVERNIGHT.replace(OVERNIGHT.splitlines(True)[1], ""), {}, [7], "2024-05-08"),
    ],
)
def test_a_day_that_a_block_only_runs_into_is_named_and_left_out(trades, asked, reported, partial):
    answer = api("midp").post(URL, file(trades) | asked).json()
    assert sorted({int(row["settlement_date"][-2:]) for row in answer["periods"]}) == reported
    assert any(f"covers {partial} only in part" in note for note in answer["notes"])
