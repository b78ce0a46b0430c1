import csv
import io
import zipfile
from contextlib import nullcontext
from datetime import datetime, timedelta
from itertools import permutations

import pytest

from midp.common.findings import Refused
from midp.oversight.verification.verify import problems
from midp.reading.choices import Choices, Marks
from midp.submissions.models import InabilityNotice, LoadedRows, Submission
from tests.factories import DAY, ON_TIME, api, codes, finished_run, load, report, signed_in, submit
from tests.midp.submissions.layouts.spellings import workbook
from tests.workflows.acts import at, imported, may, published

AT_20 = {10: ("20", "500")}
LATER = "2024-05-10T09:00Z"


def settled(period=10):
    load()
    finished_run()
    return published(period=period)[1]


def test_an_import_that_repeats_a_providers_values_does_not_make_them_its_own():
    submit(report(periods=range(1, 48)), allow_gaps=True)
    imported(report(), "2024-05-08T10:00Z")
    assert codes(imported(report(values=AT_20), "2024-05-08T11:00Z").findings) == [
        "submitted_stands"
    ]
    assert settled() == "50"


def test_a_report_equal_to_an_import_gets_its_own_receipt_and_closes_an_inability_notice():
    imported(report())
    notice = {"cause": "Made up", "expected_at": "2024-05-09T09:00Z", "feeds": ["daily"]}
    with at("2024-05-08T08:30Z"):
        api("midp").post("/api/v1/inability-notices/", notice | {"settlement_date": DAY}, "json")
    outcome = submit(report())
    assert (outcome.created, outcome.submission.channel, outcome.late) == (True, "api", False)
    assert InabilityNotice.objects.get().closure.submission == outcome.submission
    assert submit(report()).submission == outcome.submission
    imported(report(values=AT_20), "2024-05-08T11:00Z")
    assert settled() == "50"


def test_an_import_cannot_hold_up_a_first_report_but_changing_history_needs_a_reason():
    imported(report(values=AT_20))
    with pytest.raises(Refused, match="reason_required"):
        submit(report(), "2024-06-01T09:00Z")
    assert submit(report(), ON_TIME).created


def test_a_later_import_corrects_an_earlier_one_only_where_the_provider_is_silent():
    imported(report())
    submit(report(periods=[1]))
    imported(report(values={1: ("20", "500")} | AT_20), "2024-05-08T11:00Z")
    assert (settled(10), published(period=1)[1]) == ("20", "50")
    versions = api("saa").get(f"/api/v1/days/APXMIDP/{DAY}/").json()["versions"]
    assert [len(each["standing_periods"]) for each in versions] == [47, 1, 0]


def test_a_provider_never_receives_anothers_rows_from_an_import():
    rival = report(values={1: ("77.77", "3")}, provider="N2EXMIDP").split(b"\n", 1)[1]
    imported(report() + rival)
    receipt = Submission.objects.get(provider="APXMIDP").pk
    own = api("midp")
    bundle = own.get(f"/api/v1/oversight/evidence/?from={DAY}&to={DAY}")
    archive = zipfile.ZipFile(io.BytesIO(b"".join(bundle)))
    files = [
        b"".join(own.get(f"/api/v1/submissions/{receipt}/file/")),
        b"".join(signed_in("midp").get(f"/submissions/{receipt}/file/")),
        *(archive.read(name) for name in archive.namelist() if name.startswith("files/")),
    ]
    assert [(each.count(b"APXMIDP"), b"N2EXMIDP" in each) for each in files] == [(48, False)] * 3
    assert b"".join(api("auditor").get(f"/api/v1/submissions/{receipt}/file/")) == report() + rival


def test_a_providers_what_if_does_not_count_a_rivals_thin_trade():
    submit(report(values={1: ("50", "10")}))
    submit(report(values={1: ("70", "10")}, provider="N2EXMIDP"), provider="N2EXMIDP")
    url = f"/api/v1/oversight/review/?from={DAY}&to={DAY}&threshold=1"
    prices = [api(role).get(url).json()["changed_periods"][0] for role in ("midp", "bscco")]
    assert [each["proposed_market_price"] for each in prices] == ["50.00000", "60.00000"]


def priced(price, periods=range(1, 49)):
    return report(values=dict.fromkeys(periods, (price, "500")), periods=periods)


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("last_price", ["50", "70"])
def test_the_last_to_arrive_stands_in_whatever_order_they_are_stored(order, last_price):
    submit(report())
    waiting = [priced("20"), priced("60", [1, 2]), priced(last_price, [1])]
    start = datetime.fromisoformat("2024-05-08T10:00Z")
    for turn, arrival in enumerate(order):
        stored_at, arrived_at = (start + timedelta(seconds=n) for n in (10 + turn, arrival))
        submit(waiting[arrival], stored_at, arrived_at=arrived_at, reason="Made up")
    assert [settled(1), published(period=2)[1], published(period=3)[1]] == [last_price, "60", "20"]
    assert list(problems()) == []


def test_an_overtaken_first_report_needs_no_reason_and_is_told_what_stands():
    arrived_at = datetime.fromisoformat(ON_TIME) - timedelta(seconds=1)
    submit(report(values=AT_20))
    assert codes(submit(report(), arrived_at=arrived_at).findings) == ["overtaken"]
    assert settled() == "20"


@pytest.mark.parametrize(
    ("content", "refusal"), [(report(), None), (report(periods=[10]), "missing_periods")]
)
def test_an_import_that_overtakes_a_report_changes_nothing_that_is_asked_of_it(content, refusal):
    arrived_at = datetime.fromisoformat(LATER)
    imported(report(values=AT_20), arrived_at + timedelta(seconds=1))
    with pytest.raises(Refused, match=refusal) if refusal else nullcontext():
        submit(content, arrived_at + timedelta(seconds=2), arrived_at=arrived_at)
    assert settled() == ("20" if refusal else "50")


def test_the_same_values_that_overtake_each_other_have_one_receipt():
    arrived_at = datetime.fromisoformat("2024-05-08T09:10Z")
    second = submit(report(), arrived_at + timedelta(seconds=1)).submission
    assert submit(report(), "2024-05-08T09:11Z", arrived_at=arrived_at).submission == second


@pytest.mark.parametrize("first", [{"sheet": "Tuesday"}, {"settlement_date": DAY}])
def test_an_import_loads_the_rest_of_a_file_that_was_loaded_in_part(first):
    days = {"Tuesday": DAY, "Wednesday": may(8)}
    lines = {name: report(day).decode().splitlines() for name, day in days.items()}
    book = workbook({name: [line.split(",") for line in each] for name, each in lines.items()})
    imported(book, LATER, **first)
    imported(report(values=AT_20), LATER)
    results = [imported(book, LATER) for _ in range(2)]
    assert [(each.added, each.altered) for each in results] == [(48, 0), (0, 0)]
    assert settled() == "20"


def test_an_import_does_not_undo_a_correction_of_what_it_only_confirmed():
    two_days = report() + report(may(8))
    for content in (report(), two_days, report(values=AT_20), two_days):
        imported(content, LATER)
    assert settled() == "20"


@pytest.mark.parametrize(
    "agreeing", [report().replace(b"\n", b"\r\n"), report() + report(provider="OTHER")]
)
def test_an_import_that_added_nothing_does_not_undo_a_correction_when_loaded_again(agreeing):
    for content in (report(), agreeing, report(values=AT_20), agreeing):
        imported(content, LATER)
    assert settled() == "20"


def test_a_choice_that_reads_the_same_rows_loads_nothing_again():
    imported(report(), LATER), imported(report(values=AT_20), LATER)
    assert imported(report(), LATER, choices=Choices(zone="Europe/London")).altered == 0


def book_of(**sheets):
    return workbook({name: list(csv.reader(io.StringIO(t.decode()))) for name, t in sheets.items()})


def test_loading_a_sheet_again_undoes_no_correction_and_says_so():
    book = book_of(First=report(), Revised=priced("70"))
    imported(book, LATER, sheet="First"), imported(book, LATER, sheet="Revised")
    imported(priced("20", [10]), LATER)
    assert "corrected_since" in codes(imported(book, LATER, sheet="First").findings)
    assert (settled(), published(period=1)[1]) == ("20", "70")


def test_a_sheet_that_was_never_loaded_is_no_repeat_though_its_values_once_stood():
    book = book_of(Tuesday=report(), Wednesday=report(may(8)))
    imported(report(), LATER), imported(book, LATER, sheet="Wednesday")
    imported(report(values=AT_20), LATER), imported(book, LATER, sheet="Tuesday")
    assert settled() == "50"


def test_a_wrong_choice_of_column_is_put_right_by_loading_the_file_as_before():
    for heading in ("Close", "Open", "Close"):
        imported(with_two_prices(50), LATER, choices=price_from(heading))
    assert settled() == "50"


def with_two_prices(close):
    rows = "".join(f"{DAY},{period},APXMIDP,{close},20,500\n" for period in range(1, 49))
    return f"Date,Period,Provider,Close,Open,Volume\n{rows}".encode()


def price_from(heading):
    return Choices(columns=(("price", heading),))


def test_loading_a_sheet_again_does_not_undo_a_sheet_that_needed_other_choices():
    book = book_of(First=report(), Revised=with_two_prices(70))
    imported(book, LATER, sheet="First")
    imported(book, LATER, sheet="Revised", choices=price_from("Close"))
    imported(book, LATER, sheet="First")
    assert settled() == "70"


def test_a_column_named_by_its_number_is_the_same_column():
    book = book_of(First=with_two_prices(50), Revised=with_two_prices(70))
    for sheet, heading in (("First", "Close"), ("Revised", "Close"), ("First", "#4")):
        result = imported(book, LATER, sheet=sheet, choices=price_from(heading))
    assert "corrected_since" in codes(result.findings)
    assert settled() == "70"


def test_again_applies_a_file_in_place_of_a_later_import():
    imported(report(), LATER), imported(report(values=AT_20), LATER)
    imported(report(), LATER, again=True)
    assert settled() == "50"


def test_again_still_leaves_what_the_provider_submitted():
    imported(report(values=AT_20)), submit(report())
    imported(report(values=AT_20), LATER, again=True)
    assert settled() == "50"


@pytest.mark.parametrize("is_corrected", [True, False])
def test_putting_a_column_right_warns_if_it_replaces_a_correction(is_corrected):
    imported(with_two_prices(50), LATER, choices=price_from("Open"))
    if is_corrected:
        imported(priced("65", [10]), LATER)
    result = imported(with_two_prices(50), LATER, choices=price_from("Close"))
    assert ("later_import_replaced" in codes(result.findings)) == is_corrected


def test_putting_a_column_right_warns_though_the_wrong_one_had_changed_nothing():
    imported(priced("20"), LATER), imported(with_two_prices(50), LATER, choices=price_from("Open"))
    imported(priced("65", [10]), LATER)
    result = imported(with_two_prices(50), LATER, choices=price_from("Close"))
    assert "later_import_replaced" in codes(result.findings)


def test_a_new_sheet_is_applied_whole_though_an_earlier_one_had_the_same_figures():
    final = report(values={1: ("55", "500")})
    book = book_of(First=report(), Revised=priced("70"), Final=final)
    for sheet in ("First", "Revised", "Final"):
        imported(book, LATER, sheet=sheet)
    assert (settled(), published(period=1)[1]) == ("50", "55")


def test_one_sheet_of_a_workbook_that_was_loaded_whole_draws_no_warning():
    book = book_of(Tue=report(), Wed=report(may(8)).replace(b"Price", b"MIP"))
    imported(book, LATER)
    assert "earlier_reading_stands" not in codes(imported(book, LATER, sheet="Wed").findings)


def test_putting_a_clock_right_names_the_day_that_keeps_wrong_values():
    starts = (datetime(2024, 5, 7) + timedelta(minutes=30 * n) for n in range(48))  # noqa: DTZ001
    rows = "".join(f"{start},APXMIDP,30,500\n" for start in starts)
    content = f"Time,Provider,Price,Volume\n{rows}".encode()
    for zone in ("UTC", "Europe/London"):  # In May, 23:00 UTC is period 1 of the next day.
        result = imported(content, LATER, choices=Choices(zone, Marks.START))
    (warning,) = [each for each in result.findings if each.code == "earlier_reading_stands"]
    assert "values on 2024-05-08 for periods" in warning.message


def test_a_file_that_an_earlier_release_loaded_undoes_no_correction():
    imported(report(), LATER), imported(report(values=AT_20), LATER)
    LoadedRows.objects.all().delete()
    assert imported(report(), LATER).altered == 0
