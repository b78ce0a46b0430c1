from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from midp.access.models import Provider, Role
from midp.statements.governing import Terms
from midp.statements.models import Contract, Holiday, Review, Statement
from tests.factories import signed_in
from tests.midp.statements.factories import approve, approved, consulted, determined, drafted


def url(name, *args):
    return reverse(f"admin:statements_{name}", args=args)


@pytest.fixture
def staff():
    Provider.objects.get_or_create(id="APXMIDP", defaults={"name": "Made up"})
    return signed_in(Role.BSCCO)


@pytest.fixture
def blank(staff):
    return staff.post(url("statement_add"), {"title": "Made up"}).url


def inlines(**parts):
    form = {}
    for prefix, rows in parts.items():
        form |= {f"{prefix}-TOTAL_FORMS": len(rows), f"{prefix}-INITIAL_FORMS": 0}
        for number, row in enumerate(rows):
            form |= {f"{prefix}-{number}-{name}": value for name, value in row.items()}
    return form


def statement_form(*thresholds, ends="4, 8", **product):
    line = {"provider": "APXMIDP", "volume": "25", "day_type": "every_day", "first_period": 1}
    form = {"title": "T", "methodology": "M", "timeband_origin": "gate_closure"}
    return (form | {"timeband_ends": ends}) | inlines(
        nominations=[{"provider": "APXMIDP"}],
        thresholds=[line | t for t in thresholds],
        products=[{"name": "Half-hour", "hours": "0.5", "weights": "1, 0.5"} | product],
    )


def test_staff_write_a_statement_on_one_page(staff, blank):
    assertContains(staff.get(blank), "Nominate at least one provider")
    override = {"first_date": "2024-10-27", "last_date": "2024-10-27", "first_period": 50}
    staff.post(blank, statement_form({"volume": "12.345"}, override | {"volume": 0}))
    statement = approve(Statement.objects.get())
    thresholds = Terms.load().thresholds("APXMIDP", date(2024, 10, 27))
    assert (thresholds[49], thresholds[50]) == (Decimal("12.345"), 0)
    assert statement.methodology_data().products[0].weights == (1, Decimal("0.5"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ({"volume": "-1"}, "A threshold is zero or more"),
        ({"volume": "1.2345"}, "no more than 3 decimal places"),
        ({"volume": "NaN"}, "Enter a number"),
        ({"volume": ""}, "This field is required"),
        ({"first_period": 0}, "Periods start at 1"),
        ({"first_period": 9, "last_period": 8}, "the last cannot be before the first"),
        ({"last_period": 50}, "A range of days has 48 periods"),
        ({"first_date": "2024-03-31", "last_date": "2024-03-31", "last_period": 47}, "46 periods"),
        ({"first_date": "2024-05-02", "last_date": "2024-05-01"}, "cannot be before the first"),
        ({"first_date": "9999-12-31", "last_date": "9999-12-31"}, "Enter a date from"),
        ({"first_date": "2024-05-01", "last_date": "2024-05-01", "day_type": "weekend"}, "Choose"),
    ],
)
def test_a_bad_threshold_is_explained_and_nothing_is_saved(staff, blank, line, message):
    assertContains(staff.post(blank, statement_form(line)), message)
    assert not Statement.objects.get().thresholds.exists()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"ends": "4, 72.5"}, "three Business Days"),
        ({"ends": "4, x"}, "separated by commas, such as"),
        ({"hours": "24.5"}, "T1.5.3(b)(v)"),
        ({"hours": ""}, "This field is required"),
        ({"weights": "1"}, "one weight for each timeband"),
        ({"weights": "1, NaN"}, "separated by commas, such as"),
    ],
)
def test_a_bad_methodology_is_explained_and_nothing_is_saved(staff, blank, fields, message):
    assertContains(staff.post(blank, statement_form({}, **fields)), message)
    assert not Statement.objects.get().products.exists()


@pytest.mark.parametrize("seal", [determined, approve])
def test_a_determined_or_approved_version_can_only_be_read(starter, staff, seal):
    pk = seal(drafted(), date(2024, 6, 1)).pk
    page = staff.get(url("statement_change", pk))
    assertContains(page, "25.000")
    assertNotContains(page, 'name="thresholds-0-volume"')
    assert staff.post(url("statement_change", pk), statement_form({})).status_code == 403
    assert staff.post(url("statement_delete", pk), {"post": "yes"}).status_code == 403
    bulk = {"action": "delete_selected", "_selected_action": [pk], "post": "yes"}
    staff.post(url("statement_changelist"), bulk)
    assert Statement.objects.get(pk=pk).thresholds.exists()


def test_the_list_shows_where_each_version_stands_and_what_is_due(staff):
    approved(date(2021, 1, 1))
    approve(drafted({"NEWMIDP": "0"}), date(2099, 1, 1))
    drafted()
    consulted(drafted())
    page = staff.get(url("statement_changelist"))
    standings = ("Superseded", "In force", "Approved, not yet in force", "Draft", "In consultation")
    for standing in standings:
        assertContains(page, f'<td class="field-standing">{standing}</td>', count=1)
    assertContains(page, "NEWMIDP, which has no contract for 2099-01-01")


@pytest.mark.parametrize(
    ("day", "period", "expected"),
    [
        ("2024-03-31", 3, ("02:00 BST", "02:30 BST", 5)),
        ("2024-10-27", 4, ("01:30 BST", "01:00 GMT", 4)),
        ("2024-10-27", 5, ("01:00 GMT", "01:30 GMT", 3)),
    ],
)
def test_the_preview_follows_the_clock_changes(staff, day, period, expected):
    statement = drafted()
    statement.thresholds.all().delete()
    for n in (3, 4, 5):
        statement.thresholds.create(provider_id="APXMIDP", volume=n, first_period=n, last_period=n)
    page = staff.get(url("statement_preview", statement.pk), {"day": day})
    row = page.context["periods"][period - 1]
    assert (row.start, row.end, *row.volumes["APXMIDP"]) == expected
    assertContains(page, "No threshold")


@pytest.mark.parametrize(
    ("day", "text"), [("2002-01-01", "No version governs"), ("9999-12-31", "Enter a date from")]
)
def test_the_preview_explains_a_day_that_it_cannot_show(starter, staff, day, text):
    assertContains(staff.get(url("statement_thresholds"), {"day": day}), text)


def test_no_other_role_can_take_a_step():
    statement = drafted()
    signed_in(Role.SAA).post(url("statement_consult", statement.pk), {"closing_date": "2099-01-01"})
    assert Statement.objects.get().status == "draft"


def test_staff_record_a_review(starter, staff):
    form = {"trigger": "modification", "outcome": "revise", "conclusions": "Made up"}
    page = staff.post(url("review_add"), form | {"review_date": "2024-01-01"}, follow=True)
    assertContains(page, "An Approved Modification")
    assert Review.objects.get().statement.version == 1


LEVEL = {
    "feed": "daily_report",
    "first_date": "2024-01-01",
    "target_percent": "99.5",
    "late_credit": "100.10",
    "missing_credit": "250",
}


def contract_form(*levels, **fields):
    form = {"provider": "APXMIDP", "reference": "C-1", "first_date": "2024-01-01"}
    return (form | {"last_date": "2024-12-31"} | fields) | inlines(
        service_levels=[LEVEL | level for level in levels],
        contacts=[{"name": "Made-up desk", "email": "desk@example.test"}],
        amendments=[],
    )


def test_a_contracts_document_is_kept_and_only_staff_can_download_it(staff, client):
    upload = SimpleUploadedFile("signed.html", b"<p>\xff")
    staff.post(url("contract_add"), contract_form(attachment=upload))
    address = url("document_download", Contract.objects.get().document_id)
    response = staff.get(address)
    assert response.getvalue() == b"<p>\xff"
    assert response["Content-Disposition"] == 'attachment; filename="signed.html"'
    assert client.get(address).status_code == 302
    assert signed_in(Role.MIDP).get(address).status_code == 302
    assertContains(staff.get(url("document_changelist")), address)


@pytest.fixture
def contract(staff):
    """For 2024, with a credit for late reports that rises on 1 July."""
    raised = {"first_date": "2024-07-01", "late_credit": "120"}
    staff.post(url("contract_add"), contract_form({}, raised, provider_is_party="on"))
    return Contract.objects.get()


@pytest.fixture
def renewal(staff, contract):
    staff.post(url("contract_renew", contract.pk), {"reference": "C-2"})
    return Terms.load().contract_on("APXMIDP", date(2025, 1, 1))


def test_a_service_level_applies_to_its_own_feed_until_the_next_begins(contract):
    assert contract.service_level("daily_report", date(2024, 6, 30)).late_credit == Decimal("100.1")
    assert contract.service_level("period_data", date(2024, 6, 30)) is None


def test_an_amendment_is_recorded_only_once(staff, contract):
    amendment = {"reference": "A-1", "effective_date": "2024-07-01", "summary": "Dearer"}
    assertContains(staff.post(url("contract_amend", contract.pk), amendment, follow=True), "Dearer")
    assertContains(staff.post(url("contract_amend", contract.pk), amendment), "already recorded")


def test_a_renewal_keeps_the_latest_rates_and_the_contacts(contract, renewal):
    assert (renewal.renews, renewal.provider_is_party) == (contract, True)
    assert renewal.service_levels.get().late_credit == 120
    assert renewal.contacts.get().email == contract.contacts.get().email


def test_a_contract_is_renewed_only_once(staff, contract, renewal):
    again = staff.post(url("contract_renew", contract.pk), {"reference": "C-3"})
    assertContains(again, "already been renewed")


def test_a_contract_cannot_be_terminated_before_it_begins(staff, renewal):
    form = {"termination_date": "2024-12-31", "reason": "Closed"}
    early = staff.post(url("contract_terminate", renewal.pk), form)
    assertContains(early, "a termination date from 2025-01-01")


def test_a_termination_ends_the_contract_and_its_history_names_who_acted(staff, renewal):
    form = {"termination_date": "2025-02-01", "reason": "Closed"}
    staff.post(url("contract_terminate", renewal.pk), form)
    assert not Terms.load().has_contract("APXMIDP", date(2025, 2, 1))
    assertContains(staff.get(url("contract_history", renewal.pk)), "Termination")
    for records in (Contract.history, renewal.service_levels.model.history):
        assert not records.filter(history_user=None).exists()


@pytest.mark.parametrize(
    ("form", "message"),
    [
        (contract_form(last_date="2023-12-31"), "cannot be before the first"),
        (contract_form({"target_percent": "100.001"}), "from 0 to 100"),
        (contract_form({"late_credit": "-1"}), "zero or more"),
        (contract_form({}, {}), "duplicate"),
    ],
)
def test_a_bad_contract_is_explained(staff, form, message):
    assertContains(staff.post(url("contract_add"), form), message)
    assert not Contract.objects.exists()


def test_a_holidays_history_names_who_added_and_who_removed_it(staff):
    staff.post(url("holiday_add"), {"date": "2024-05-08", "name": "Made up"})
    assert Terms.load().holidays == {date(2024, 5, 8)}
    bulk = {"action": "delete_selected", "_selected_action": [Holiday.objects.get().pk]}
    staff.post(url("holiday_changelist"), bulk | {"post": "yes"})
    assert [entry.history_user.role for entry in Holiday.history.all()] == ["bscco", "bscco"]


def test_an_earlier_state_of_a_contract_can_be_read(staff):
    staff.post(url("contract_add"), contract_form())
    entry = Contract.history.get()
    assertContains(staff.get(url("contract_simple_history", entry.id, entry.history_id)), "C-1")


def test_only_a_version_that_was_never_sent_out_can_be_deleted(staff):
    private, public = drafted(), consulted(drafted())
    for statement in (private, public):
        staff.post(url("statement_delete", statement.pk), {"post": "yes"})
    assert Statement.objects.get() == public


def test_a_step_saves_the_form_first_or_is_not_taken(staff, blank):
    refused = staff.post(blank, statement_form({"volume": "-1"}) | {"_step": "consult"})
    assertContains(refused, "A threshold is zero or more")
    taken = staff.post(blank, statement_form({"volume": "7"}) | {"_step": "consult"})
    statement = Statement.objects.get()
    assert taken.url == url("statement_consult", statement.pk)
    assert statement.thresholds.get().volume == 7


def test_weights_are_a_box_for_each_timeband(staff, blank):
    staff.post(blank, statement_form({}, weights=["1", "0.25"]))
    assert Statement.objects.get().methodology_data().products[0].weights == (1, Decimal("0.25"))
    assertContains(staff.get(blank), '4-8 h</span><input name="products-0-weights" value="0.25"')


def test_a_form_with_192_threshold_lines_is_saved(staff, blank):
    blanks = dict.fromkeys(("id", "statement", "first_date", "last_date"), "")
    lines = [blanks | {"first_period": n % 48 + 1, "last_period": n % 48 + 1} for n in range(192)]
    assert staff.post(blank, statement_form(*lines)).status_code == 302
    assert Statement.objects.get().thresholds.count() == 192


def test_a_table_of_thresholds_is_previewed_and_then_replaces_the_lines(starter, staff):
    statement = drafted({"APXMIDP": "25", "N2EXMIDP": "25"})
    address, before = url("statement_threshold_table", statement.pk), [*statement.thresholds.all()]
    rows = [
        f"{provider}\t{days}\t{period}\t{period + extra}.5"
        for provider in ("APXMIDP", "N2EXMIDP")
        for days, extra in (("Business Days", 0), ("non-business day", 100))
        for period in range(1, 49)
    ]
    table = "\n".join(["MIDP\tDay type\tPeriod\tThreshold (MWh)", *rows])
    assertContains(staff.post(address, {"pasted": table.rsplit("\n", 1)[0]}), "has no threshold")
    page = staff.post(address, {"pasted": table})
    sent = {"pasted": page.context["form"]["pasted"].value(), "agreed": page.context["shown"]}
    edited = sent | {"pasted": sent["pasted"].replace("101.500", "9")}
    assertContains(staff.post(address, edited), "Nothing is saved yet")
    assert [*statement.thresholds.all()] == before
    assert staff.post(address, sent).status_code == 302
    approve(statement, date(2024, 6, 1))
    saturday, monday = (Terms.load().thresholds("N2EXMIDP", date(2024, 6, n)) for n in (1, 3))
    assert (saturday[48], monday[48]) == (Decimal("148.5"), Decimal("48.5"))
    assertContains(staff.post(address, sent), "Nothing was saved")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("NOBODY,25,,", "There is no provider NOBODY"),
        ("APXMIDP,-1,,", "Line 2"),
        ("APXMIDP,25,Tuesdays,", "is not a day type. Use: Every day"),
        ("APXMIDP,25,,49", "A range of days has 48 periods"),
    ],
)
def test_a_bad_row_of_a_table_of_thresholds_is_explained(staff, blank, row, message):
    address = url("statement_threshold_table", Statement.objects.get().pk)
    page = staff.post(address, {"pasted": f"Provider,Volume,Day type,Period\n{row}"})
    assertContains(page, message)
    assertNotContains(page, "Replace the thresholds")
