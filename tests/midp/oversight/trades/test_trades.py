import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from midp.submissions.models import ReportedValue, StoredFile
from tests.factories import api, codes, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")

# Period 23 has 20 MWh at 62.50 and 30 at 70, which is 50 at 67. Period 24 has only the 20.
TRADES = """\
Trade ID;Time (UTC);Product;Delivery Start;Delivery End;Quantity (MW);Price (£/MWh);Reversed
=secret-1;07/05/2024 08:10;1-Hour;2024-05-07T10:00Z;2024-05-07T11:00Z;40;62,50;
secret-2;07/05/2024 09:00;Half hour;2024-05-07 11:00 BST;2024-05-07 11:30 BST;60;£70;no
secret-3;07/05/2024 09:05;Half hour;2024-05-07T10:00Z;2024-05-07T10:30Z;900;1;TRUE
"""
URL = "/api/v1/oversight/trades/"


def file(text=TRADES):
    return {"file": SimpleUploadedFile("t.csv", text.encode("cp1252"))}


def test_a_provider_submits_the_result_and_no_trade_is_kept():
    client = signed_in("midp")
    held = client.post("/oversight/trades/", file()).context["held"]
    client.post(f"/submissions/new/{held.pk}/")
    traded = ReportedValue.objects.exclude(volume=0)
    assert list(traded.values_list("settlement_period", "price", "volume")) == [(23, 67, 50)]
    assert ReportedValue.objects.count() == 48
    assert b"secret" not in bytes(StoredFile.objects.get().content)


def test_an_auditor_compares_with_what_was_submitted_and_tries_other_weights(draft):
    submit(report(values={23: ("67", "50")}, periods=[23, 24]), allow_gaps=True)
    product = draft.products.get(name="1-hour")
    product.weights = "0, 0, 0, 0, 0, 0, 0, 0, 0"
    product.save()
    asked = file() | {"provider": "APXMIDP", "statement": 2}
    first, second = api("auditor").post(URL, asked).json()["periods"][22:24]
    assert (first["comparison"], second["comparison"]) == ("agrees", "differs")
    assert (second["weighted_volume"], second["volume"]) == ("20.000", "0.000")
    assert (first["draft_price"], first["draft_volume"]) == ("70.00", "30.000")


def test_the_command_writes_the_report_and_each_reason(tmp_path, capsys):
    (tmp_path / "t.csv").write_text(TRADES)
    call_command("trades", tmp_path / "t.csv", "--provider=apxmidp", f"--reasons={tmp_path}/r.csv")
    assert "2024-05-07,23,APXMIDP,67.00,50.000" in capsys.readouterr().out
    reasons = [line.split(",")[:2] for line in (tmp_path / "r.csv").read_text().splitlines()[1:]]
    assert reasons == [["'=secret-1", "counted"], ["secret-2", "counted"], ["secret-3", "reversed"]]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (" (UTC)", "", "bad_instant"),
        ("(MW)", "(MWh)", "wrong_unit"),
        ("£/MWh", "EUR/MWh", "wrong_unit"),
        ("TRUE", "maybe", "bad_flag"),
        ("secret-3", "secret-2", "conflicting_rows"),
        ("T11:00Z", "T11:10Z", "bad_delivery"),
        ("T11:00Z", "T09:00Z", "bad_delivery"),
        (";40;", ";-40;", "negative_volume"),
    ],
)
def test_a_doubtful_file_is_refused(old, new, code):
    answer = api("midp").post(URL, file(TRADES.replace(old, new)))
    assert set(codes(answer.json()["findings"])) == {code}
