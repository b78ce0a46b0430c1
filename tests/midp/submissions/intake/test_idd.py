from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from midp.common.findings import Conflict, Refused
from midp.statements.starter import install_starter
from midp.submissions.intake.history import import_history
from midp.submissions.intake.idd_exchange import RefusedWithResponse
from midp.submissions.layouts import idd, read_report
from midp.submissions.models import IddExchange, IddSequenceReset, Submission
from midp.submissions.output.idd_export import export_day
from tests.factories import DAY, ON_TIME, api, clock_at, codes, report, signed_in, submit

HEADER = idd.IddHeader("S0301001", "D", "20240508090000", "MI", "APXMIDP", "SA", "UKDC", 1, "OPER")


def file(sequence=1, *, day="20240507", price="50.00", periods=48, **header):
    body = [("MIP", period, price, "500", price, "500") for period in range(1, periods + 1)]
    return idd.write(HEADER._replace(sequence=sequence, **header), [("MID", "APXMIDP", day), *body])


def answer(content, **options):
    try:
        return submit(content, **options).exchange.code
    except RefusedWithResponse as refusal:
        return refusal.exchange.code


def post(client, content, url="/api/v1/submissions/"):
    reply = client.post(url, {"file": SimpleUploadedFile("MI01", content)}, follow=True)
    if b"Confirm and submit" in reply.content:
        return client.post(reply.redirect_chain[-1][0], follow=True)
    return reply


def test_the_checksum_is_that_of_a_real_file(shared):
    (real,) = (shared / "data/idd").iterdir()
    assert idd.checksum(real.read_text().splitlines()[:-1]) == 1953510472


def test_a_real_file_of_another_flow_is_refused_by_its_header(shared):
    (real,) = (shared / "data/idd").iterdir()
    assert codes(read_report(real.read_bytes()).findings) == ["idd_bad_header"]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
def test_the_worked_file_gives_the_rows_of_the_clean_one(shared, line_end):
    def values(content):
        return [
            (r.provider, r.settlement_date, r.settlement_period, r.price, r.volume)
            for r in read_report(content).rows
        ]

    uploads = shared / "cases/uploads"
    read = values((uploads / "MI000000000001").read_bytes().replace(b"\n", line_end))
    assert len(read) == 48
    assert read == values((uploads / "clean.csv").read_bytes())


def test_no_single_damaged_byte_is_accepted():
    sound = file(periods=2)
    for index in range(len(sound) - 1):
        damaged = bytearray(sound)
        damaged[index] ^= 1
        assert any(f.is_error for f in read_report(bytes(damaged)).findings), index


@pytest.mark.parametrize(
    ("content", "code", "next_number"),
    [
        pytest.param(b"AAA|nonsense|\n", 1, 8, id="header"),
        pytest.param(file(8, file_type="C0291002"), 1, 8, id="flow"),
        pytest.param(file(8, from_id="N2EXMIDP"), 1, 8, id="sender"),
        pytest.param(file(8, from_role="XX"), 1, 8, id="role"),
        pytest.param(file(8, to_role="BM"), 2, 8, id="recipient"),
        pytest.param(file(9), 3, 8, id="gap"),
        pytest.param(file(7), 3, 8, id="used"),
        pytest.param(file(8, price="1,5"), 4, 9, id="number"),
        pytest.param(file(8, periods=47), 4, 9, id="missing period"),
        pytest.param(file(8).split(b"ZZZ")[0], 5, 9, id="footer"),
        pytest.param(file(8).replace(b"ZZZ|51", b"ZZZ|50"), 6, 9, id="count"),
        pytest.param(file(8).replace(b"50.00", b"51.00", 1), 7, 9, id="checksum"),
    ],
)
def test_each_fault_has_its_code_and_only_some_use_a_number(starter, content, code, next_number):
    assert answer(file(7, day="20240506")) == 100
    assert answer(content) == code
    assert Submission.objects.count() == 1
    assert answer(file(next_number, price="60")) == 100


def test_the_response_swaps_the_parties_and_names_the_bad_line(starter):
    assert answer(file(price="x")) == 4
    header, body, footer = IddExchange.objects.get().response.splitlines()
    assert header == "AAA|S0301001|R|20240508090000|SA|UKDC|MI|APXMIDP|1|OPER|"
    assert body == "ADT|20240508090000|20240508090000|report.csv|4|3|"
    assert footer.startswith("ZZZ|3|")


def test_a_dry_run_leaves_no_trace(starter):
    assert submit(file(), dry_run=True).exchange is None
    with pytest.raises(Refused):
        submit(file(periods=3), dry_run=True)
    assert not IddExchange.objects.exists()


def test_a_duplicate_does_not_undo_a_correction_which_may_be_resent_with_its_reason(starter):
    assert answer(file(1)) == 100
    assert answer(file(2, price="60")) == 4
    assert answer(file(2, price="60"), reason="Late trade") == 100
    assert answer(file(1), reason="Sent twice") == 101
    assert Submission.objects.count() == 2
    assert answer(file(3, price="60")) == 100


def test_the_role_code_is_a_setting(starter, settings):
    settings.IDD_ROLE = "MD"
    assert [answer(file(from_role=role)) for role in ("MI", "MD")] == [1, 100]


def test_the_api_answers_accepted_duplicate_and_refused_files(starter):
    client = api("midp")
    replies = [post(client, content) for content in (file(), file(), file(5))]
    assert [(r.status_code, r.json()["idd"]["code"]) for r in replies] == [
        (201, 100),
        (200, 101),
        (400, 3),
    ]
    assert replies[1].json()["id"] == replies[0].json()["id"]
    url = f"/api/v1/idd-exchanges/{replies[2].json()['idd']['id']}/response/"
    assert b"|MI01|3|2|" in client.get(url).getvalue()
    assert api("midp", "N2EXMIDP").get(url).status_code == 404
    assert api("saa").get("/api/v1/idd-exchanges/").json()["count"] == 3


def test_the_page_offers_the_response_whatever_the_result(starter):
    client = signed_in("midp")
    for content, code in ((file(), 100), (file(), 101), (file(5), 3)):
        page = post(client, content, "/submissions/new/")
        url = f"/idd-exchanges/{IddExchange.objects.first().pk}/response/"
        assert url in page.text
        assert f"|MI01|{code}|".encode() in client.get(url).getvalue()
    assert "Unexpected sequence number" in client.get("/idd-exchanges/").text
    assert signed_in("midp", "N2EXMIDP").get(url).status_code == 404


def test_a_test_file_is_answered_and_never_stored(starter):
    reply = post(api("midp"), file(1, flag="TE01"))
    assert (reply.status_code, reply.json()["id"], reply.json()["idd"]["code"]) == (200, None, 100)
    page = post(signed_in("midp"), file(2, flag="TE01"), "/submissions/new/")
    assert "None of its values has been stored" in page.text
    assert not Submission.objects.exists()


def test_a_test_file_is_not_imported(starter):
    with pytest.raises(Refused) as refusal:
        import_history(file(flag="TE01"), "MI01", clock=clock_at(ON_TIME))
    assert codes(refusal.value.findings) == ["idd_test_file"]
    assert not Submission.objects.exists()


def test_staff_reset_the_sequence_and_cannot_remove_the_reset(starter):
    assert answer(file(7)) == 100
    staff, url = signed_in("bscco"), "/admin/submissions/iddsequencereset/"
    staff.post(f"{url}add/", {"provider": "APXMIDP", "expected": 1, "reason": "New system"})
    assert [answer(file(number)) for number in (8, 1, 2)] == [3, 100, 100]
    assert staff.post(f"{url}{IddSequenceReset.objects.get().pk}/delete/").status_code == 403
    assert staff.get("/admin/submissions/iddexchange/").status_code == 200


@pytest.mark.django_db(transaction=True)
def test_of_two_files_racing_with_one_number_only_one_is_taken():
    install_starter(clock_at("2003-03-01T09:00Z"))
    assert answer(file(1)) == 100

    def send(day):
        try:
            return answer(file(2, day=day))
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        assert sorted(pool.map(send, ["20240505", "20240506"])) == [3, 100]


def test_an_export_reads_back_as_the_effective_values(starter):
    submit(report(values={1: ("41.25", "24.999")}, periods=range(1, 48)), allow_gaps=True)
    content = api("saa").get("/api/v1/idd-export/2024-05-07/APXMIDP/?sequence=9").getvalue()
    assert b"|MI|APXMIDP|SA|UKDC|9|OPER|\n" in content
    assert b"\nMIP|1|0.00|0.000|41.25|24.999|\n" in content
    values = [(row.price, row.volume) for row in read_report(content).rows]
    assert values == [(0, 0), *[(Decimal(50), Decimal(500))] * 46, (0, 0)]


def test_the_export_page_gives_all_50_periods_of_a_long_day(starter):
    query = {"date": "2023-10-29", "provider": "APXMIDP", "sequence": 1}
    assert len(read_report(signed_in("saa").get("/idd-export/", query).getvalue()).rows) == 50


def test_a_provider_cannot_export_a_rivals_day(starter):
    query = {"date": "2023-10-29", "provider": "APXMIDP", "sequence": 1}
    assert signed_in("midp", "N2EXMIDP").get("/idd-export/", query).status_code == 400
    assert api("midp", "N2EXMIDP").get("/api/v1/idd-export/2023-10-29/APXMIDP/").status_code == 403


def test_data_that_is_not_yet_due_is_not_exported_as_zero(starter):
    with pytest.raises(Conflict):
        export_day("APXMIDP", DAY, sequence=1, now=clock_at(ON_TIME)())
