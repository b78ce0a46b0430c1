import io
import zipfile

import pytest

from midp.common.findings import Refused
from midp.submissions.models import InabilityNotice, Submission
from tests.factories import DAY, ON_TIME, api, codes, finished_run, load, report, signed_in, submit
from tests.workflows.acts import at, imported, published

AT_20 = {10: ("20", "500")}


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
