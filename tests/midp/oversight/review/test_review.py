import io
import json
from collections import Counter

import pytest
from django.core.management import call_command
from python_calamine import CalamineWorkbook

from midp.runs.models import RunPeriod
from midp.submissions.intake.history import import_history
from midp.submissions.models import Feed
from tests.factories import DAY, api, clock_at, codes, finished_run, load, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")

ONE_DAY = f"?from={DAY}&to={DAY}"


def test_2018_as_published_is_reviewed_and_reconciled(shared):
    folder = shared / "data" / "mid"
    call_command("import_mid", folder / "portal-2018-resaved.csv")
    call_command("import_mid", *folder.glob("bmrs-2018-*.csv"), "--feed=period")
    out = io.StringIO()
    call_command(
        "review", "--from=2018-01-01", "--to=2018-12-31", "--threshold=100", "--json", stdout=out
    )
    providers = json.loads(out.getvalue())["providers"]
    assert {
        name: (p["zero_periods"], p["newly_zeroed_periods"]) for name, p in providers.items()
    } == {
        "APXMIDP": (74, 399),
        "N2EXMIDP": (17427, 87),
    }
    found = (
        api("bscco").get("/api/v1/oversight/reconciliation/?from=2018-06-01&to=2018-11-30").json()
    )
    assert Counter((row["settlement_date"], row["kind"]) for row in found["differences"]) == {
        ("2018-06-08", "differs"): 47,
        ("2018-10-31", "not_sent_to_bmra"): 12,
    }
    assert [day["periods"] for day in found["days"] if day["settlement_date"] == "2018-11-15"] == [
        0,
        0,
    ]


def test_2024_as_published_has_its_volumes_and_gaps(shared):
    call_command("import_mid", shared / "data" / "mid" / "portal-2024.csv")
    pack = api("auditor").get("/api/v1/oversight/review/?from=2024-01-01&to=2024-12-31").json()
    assert [(p["total_volume"], p["zero_periods"]) for p in pack["providers"].values()] == [
        ("36666604.600", 97),
        ("2766.300", 17528),
    ]
    assert pack["periods_with_no_market_price"] == 95


@pytest.mark.parametrize("by_draft", [False, True])
def test_a_higher_threshold_moves_the_reverse_price_and_changes_nothing(draft, by_draft):
    submit(report(values={1: ("60", "75")}))
    submit(report(values={1: ("40", "225")}, provider="N2EXMIDP"), provider="N2EXMIDP")
    load()
    finished_run()
    for threshold in draft.thresholds.all():
        threshold.volume = 100
        threshold.save()
    asked = "statement=2" if by_draft else "threshold=100"
    pack = api("bscco").get(f"/api/v1/oversight/review/{ONE_DAY}&{asked}").json()
    (period,), (price,) = pack["changed_periods"], pack["changed_prices"]
    # (75 x 60 + 225 x 40) / 300 is 45.
    assert (period["market_price"], period["proposed_market_price"]) == ("45.00000", "40.00000")
    assert (price["proposed_sbp"], price["proposed_ssp"]) == ("80.00000", "40.00000")
    assert any("lower threshold cannot be judged" in note for note in pack["notes"])
    assert RunPeriod.objects.get(settlement_period=1).result["ssp"] == "45.00000"


def test_a_report_that_differs_from_the_period_feed_is_warned_of_and_priced():
    early = clock_at("2024-05-08T08:00Z")
    import_history(report(values={5: ("47.5", "500")}), "h.csv", clock=early, feed=Feed.PERIOD)
    assert codes(submit(report()).findings) == ["differs_from_period_feed"]
    (row,) = api("midp").get(f"/api/v1/oversight/reconciliation/{ONE_DAY}").json()["differences"]
    assert (row["settlement_period"], row["effect"]) == (5, "2.50000")


def test_the_pack_downloads_as_a_workbook():
    submit(report())
    content = b"".join(signed_in("bscco").get(f"/oversight/review/{ONE_DAY}&type=xlsx"))
    months = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("months")
    assert months.to_python()[1] == ["APXMIDP", "2024-05", 24000, 50]


def test_one_table_of_the_pack_downloads_as_csv():
    submit(report())
    content = b"".join(signed_in("bscco").get(f"/oversight/review/{ONE_DAY}&type=csv&table=months"))
    assert b"APXMIDP,2024-05,24000.000,50.00" in content
