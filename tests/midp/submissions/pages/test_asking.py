"""Saying how to read a file, on the pages and by the API, and having it remembered."""

import json
from decimal import Decimal
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from midp.audit.models import Entry
from midp.submissions.models import (
    HeldUpload,
    RememberedChoices,
    ReportedValue,
    StoredFile,
    Submission,
)
from midp.submissions.pages import embedded_file
from tests.factories import api, codes, report, signed_in
from tests.midp.submissions.layouts.spellings import workbook, zipped

pytestmark = pytest.mark.usefixtures("starter")

ON_THE_PAGE = {
    "column_1": "settlement_date",
    "column_2": "settlement_period",
    "column_3": "price",
    "column_4": "volume",
}
COLUMNS = ["settlement_date=Tag", "settlement_period=Slot", "price=Ref", "volume=Menge"]
SWAPPED = ON_THE_PAGE | {"column_3": "volume", "column_4": "price"}


def export(day=7, header="Tag;Slot;Ref;Menge"):
    lines = (f"2024-05-{day:02};{n};61.25;900" for n in range(1, 49))
    return SimpleUploadedFile("export.csv", "\n".join([header, *lines]).encode())


def send(file, provider="APXMIDP", **fields):
    return api("midp", provider).post("/api/v1/submissions/", {"file": file, **fields})


def upload_unexplained(client, file):
    """Upload a file that needs explaining, and give the address that takes the answer."""
    page = client.post("/submissions/new/", {"file": file})
    assert page.status_code == 400
    return f"/submissions/new/{page.context['held'].pk}/reading/"


def prices():
    return set(ReportedValue.objects.values_list("price", flat=True))


def test_a_file_is_explained_once_and_then_read_by_the_api_until_that_is_removed():
    client = signed_in("midp")
    check = client.post(upload_unexplained(client, export()), ON_THE_PAGE | {"remember": "on"}).url
    assert "price from &#x27;Ref&#x27;" in client.get(check).text
    assert not RememberedChoices.objects.exists()
    assert "Kept as remembered choices" in client.post(check, follow=True).text

    kept = RememberedChoices.objects.get()
    reading = send(export(8)).json()["reading"]
    assert (reading["remembered"], reading["options"]["column"]) == (kept.pk, COLUMNS)
    assert prices() == {Decimal("61.25")}
    assert send(export(9), "N2EXMIDP").status_code == 400

    client.post(f"/remembered-choices/{kept.pk}/remove/")
    assert codes(send(export(9)).json()["findings"]) == ["no_header"]
    assert Submission.objects.first().reading == reading
    assert Entry.objects.filter(description__startswith="Remembered choices").count() == 2


def test_a_check_page_confirms_what_it_showed_whatever_is_answered_later():
    client = signed_in("midp")
    answer = upload_unexplained(client, export())
    first = client.post(answer, ON_THE_PAGE).url
    client.post(answer, SWAPPED)
    client.post(first)
    assert prices() == {Decimal("61.25")}


def test_one_field_cannot_be_chosen_for_two_columns():
    client = signed_in("midp")
    answer = upload_unexplained(client, export())
    twice = client.post(answer, ON_THE_PAGE | {"column_4": "price"})
    assert "Choose only one Price column" in twice.text


def test_an_incomplete_answer_is_asked_again_with_what_was_chosen():
    client = signed_in("midp")
    answer = upload_unexplained(client, export())
    lacking = client.post(answer, ON_THE_PAGE | {"column_4": ""})
    assert codes(lacking.context["findings"]) == ["missing_column"]
    assert lacking.context["asking"]["column_3"].value() == "price"


def test_a_fault_that_no_choice_can_mend_asks_nothing():
    file = SimpleUploadedFile("r.csv", report(values={1: ("x", "1")}))
    assert signed_in("midp").post("/submissions/new/", {"file": file}).context["asking"] is None


def test_headings_and_cells_stay_text():
    page = signed_in("midp").post("/submissions/new/", {"file": export(7, "x;<b>a;c;d")}).text
    assert "&lt;b&gt;a" in page
    assert "<b>a" not in page


def test_a_dry_run_uses_the_choices_but_does_not_remember_them():
    dry = send(export(), column=COLUMNS, remember=True, dry_run=True).json()
    assert dry["reading"]["columns"]["price"] == "Ref"
    assert not RememberedChoices.objects.exists()


def test_the_api_remembers_the_choices_of_a_file_that_it_stored():
    assert send(export(), column=COLUMNS, remember=True).status_code == 201
    (kept,) = api("midp").get("/api/v1/remembered-choices/").json()["results"]
    assert kept["headings"] == ["Tag", "Slot", "Ref", "Menge"]


def test_a_refusal_names_the_remembered_choices_that_were_used():
    send(export(), column=COLUMNS, remember=True)
    assert codes(send(export(32)).json()["findings"])[-1] == "choices_remembered"


def test_only_their_own_provider_may_remove_remembered_choices():
    send(export(), column=COLUMNS, remember=True)
    (kept,) = api("midp").get("/api/v1/remembered-choices/").json()["results"]
    address = f"/api/v1/remembered-choices/{kept['id']}/"
    assert api("midp", "N2EXMIDP").delete(address).status_code == 404
    assert api("midp").delete(address).status_code == 204
    assert not RememberedChoices.objects.exists()


def test_what_a_request_says_outranks_what_is_remembered():
    send(export(), column=COLUMNS, remember=True)
    reading = send(export(8), column=["price=Menge", "volume=Ref"], dry_run=True).json()["reading"]
    assert (reading["columns"]["price"], reading["columns"]["settlement_date"]) == ("Menge", "Tag")


@pytest.mark.parametrize("fields", [{"zone": "Mars"}, {"column": "price"}, {"times": "middle"}])
def test_a_bad_choice_is_refused_and_stores_nothing(fields):
    assert send(export(), **fields).status_code == 400
    assert not StoredFile.objects.exists()


def test_the_public_check_asks_and_answers_with_nothing_stored(client):
    asking = client.post("/check/", {"file": export(), "provider": "APXMIDP"}).context["asking"]
    carried = {name: asking[name].value() for name in ("carried", "provider")}
    checked = client.post("/check/", carried | ON_THE_PAGE).context["checked"]
    assert (len(checked.rows), checked.errors) == (48, 0)
    assert not HeldUpload.objects.exists()
    assert not StoredFile.objects.exists()


@pytest.mark.parametrize("carried", ["", "£", "AAAA", embedded_file.pack(b"0" * 2**25)], ids=len)
def test_a_damaged_or_swollen_file_in_the_form_is_asked_for_again(client, carried):
    page = client.post("/check/", {"carried": carried})
    assert (page.status_code, "Choose a file" in page.text) == (400, True)


def test_the_public_api_takes_the_choices(client):
    fields = {"file": export(), "provider": "APXMIDP", "column": COLUMNS}
    body = json.loads(client.post("/api/v1/check/", fields).content)
    assert (len(body["rows"]), body["reading"]["records"]) == (48, 48)


def test_an_import_takes_the_choices_and_keeps_its_reading(tmp_path):
    (path := tmp_path / "export.csv").write_bytes(export().read())
    options = [f"--column={each}" for each in COLUMNS]
    call_command("import_mid", path, "--provider=APXMIDP", *options, stdout=StringIO())
    assert Submission.objects.get().reading["options"]["column"] == COLUMNS
    swapped = [*options[:2], "--column=price=Menge", "--column=volume=Ref"]
    for again in (options, swapped):
        call_command("import_mid", path, "--provider=APXMIDP", *again, stdout=StringIO())
    assert (Submission.objects.count(), prices()) == (2, {Decimal("61.25"), 900})
    call_command("import_mid", path, "--provider=APXMIDP", *options, stdout=StringIO())
    assert Submission.objects.first().choices == Submission.objects.last().choices


def as_file(content):
    return SimpleUploadedFile("export", content)


def rows_of(file):
    return [line.split(";") for line in file.read().decode().splitlines()]


@pytest.mark.parametrize("order", [1, -1])
def test_choices_for_one_header_never_reach_another_in_an_archive(order):
    send(export(), column=COLUMNS, remember=True)
    members = [("a.csv", export(8).read()), ("b.csv", report())][::order]
    assert codes(send(as_file(zipped(dict(members)))).json()["findings"]) == ["mixed_headers"]


def test_a_columns_number_is_not_carried_to_another_header():
    members = {"a.csv": export(8, "Date;Period;V;V").read(), "b.csv": report()}
    refused = send(as_file(zipped(members)), column=["price=#3", "volume=#4"]).json()
    assert "mixed_headers" in codes(refused["findings"])


def test_the_remembered_sheet_is_read_although_another_has_our_headings():
    def book(day, name="Export"):
        forecast = rows_of(export(day, "Date;Period;Volume;Price"))
        return as_file(workbook({"Forecast": forecast, name: rows_of(export(day))}))

    assert send(book(7), column=COLUMNS, sheet="export", remember=True).json()["remembered_as"]
    assert send(book(8)).json()["reading"]["sheets"] == ["Export"]
    assert codes(send(book(9, "Renamed")).json()["findings"]) == ["mixed_headers"]


def test_a_remembered_clock_that_splits_a_day_is_named():
    def timed(count):
        lines = (f"2024-05-07 {n // 2:02}:{n % 2 * 30:02},50,500" for n in range(count))
        return as_file("\n".join(["Datetime,Price,Volume", *lines]).encode())

    send(timed(4), zone="UTC", remember=True, allow_gaps=True)
    assert "choices_remembered" in codes(send(timed(48), dry_run=True).json()["findings"])


def test_choices_for_a_header_that_has_gained_a_column_are_named():
    def with_index(day, *more):
        header = ["Date", "Period", "Price", "Volume", "Index1", *more]
        rows = ([*row, "90", *more] for row in rows_of(export(day))[1:])
        return as_file("\n".join(map(";".join, [header, *rows])).encode())

    send(with_index(7), column="price=Index1", remember=True)
    assert "choices_not_used" in codes(send(with_index(8, "Note")).json()["findings"])
    assert "choices_not_used" not in codes(send(as_file(report()), reason="x").json()["findings"])


def test_changing_how_one_file_is_read_leaves_what_is_remembered():
    send(export(), column=COLUMNS, remember=True)
    client = signed_in("midp")
    check = client.post("/submissions/new/", {"file": export(8)}).url
    assert not client.get(f"{check}reading/").context["asking"]["remember"].value()
    client.post(client.post(f"{check}reading/", SWAPPED).url)
    assert RememberedChoices.objects.get().options["column"] == COLUMNS


def test_a_mended_file_keeps_the_choices_of_the_one_that_it_replaces():
    client = signed_in("midp")
    held = client.post(upload_unexplained(client, export(32)), ON_THE_PAGE).context["held"]
    assert client.post("/submissions/new/", {"file": export(), "replaces": held.pk}).url


@pytest.mark.parametrize("header", ["", "Date;;;", "Report;Index;Desk;Power\nTag;Slot;Ref;Menge"])
def test_a_file_with_no_header_or_a_title_like_one_can_be_explained(header):
    client = signed_in("midp")
    client.post(client.post(upload_unexplained(client, export(7, header)), ON_THE_PAGE).url)
    assert (prices(), ReportedValue.objects.count()) == ({Decimal("61.25")}, 48)


def test_nothing_is_remembered_for_a_file_with_no_header():
    by_number = [f"{field}=#{key[-1]}" for key, field in ON_THE_PAGE.items()]
    assert send(export(7, ""), column=by_number, remember=True).status_code == 201
    assert not RememberedChoices.objects.exists()
