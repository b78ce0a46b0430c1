from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from midp.access.models import Provider, Role
from midp.statements.governing import Terms
from midp.statements.models import Contract, Statement
from tests.factories import signed_in

APPROVAL = {"reference": "AUTH-1", "effective_date": "2024-01-01"}


def url(name, *args):
    return reverse(f"admin:statements_{name}", args=args)


@pytest.fixture
def staff(db):
    Provider.objects.create(id="APXMIDP", name="Made up")
    return signed_in(Role.BSCCO)


def statement_form(*thresholds):
    form = {"version": 1, "title": "Made up", "methodology": "Made up"}
    line = {"provider": "APXMIDP", "volume": "25", "day_type": "every_day", "first_period": 1}
    parts = {"nominations": [{"provider": "APXMIDP"}], "thresholds": [line | t for t in thresholds]}
    for prefix, rows in parts.items():
        form |= {f"{prefix}-TOTAL_FORMS": len(rows), f"{prefix}-INITIAL_FORMS": 0}
        for number, row in enumerate(rows):
            form |= {f"{prefix}-{number}-{name}": value for name, value in row.items()}
    return form


def test_staff_draft_a_statement_on_one_page_and_record_its_approval(staff):
    assertContains(staff.get(url("statement_add")), 'name="version" value="1"')
    override = {"first_date": "2024-10-27", "last_date": "2024-10-27", "first_period": 50}
    staff.post(url("statement_add"), statement_form({"volume": "12.345"}, override | {"volume": 0}))
    statement = Statement.objects.get()
    approve_url = url("statement_approve", statement.pk)
    assertContains(staff.get(url("statement_change", statement.pk)), approve_url)
    assertContains(staff.get(approve_url), "cannot be undone")

    assertContains(staff.post(approve_url, APPROVAL, follow=True), "In force")

    statement.refresh_from_db()
    assert statement.drafted_by.role == statement.approved_by.role == Role.BSCCO
    thresholds = Terms.load().thresholds("APXMIDP", date(2024, 10, 27))
    assert (thresholds[49], thresholds[50]) == (Decimal("12.345"), 0)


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
def test_a_bad_threshold_is_explained_and_nothing_is_saved(staff, line, message):
    assertContains(staff.post(url("statement_add"), statement_form(line)), message)
    assert not Statement.objects.exists()


def test_a_refused_approval_says_why_and_keeps_what_was_typed(staff, draft):
    statement = draft()
    statement.thresholds.update(last_period=47)
    page = staff.post(url("statement_approve", statement.pk), APPROVAL)
    assertContains(page, "APXMIDP has no threshold for period 48")
    assertContains(page, 'value="AUTH-1"')


def test_an_approved_version_can_only_be_read(staff, draft, approve):
    pk = approve(draft()).pk
    page = staff.get(url("statement_change", pk))
    assertContains(page, "25.000")
    assertNotContains(page, 'name="thresholds-0-volume"')
    assertNotContains(page, url("statement_approve", pk))
    assertContains(staff.post(url("statement_approve", pk), APPROVAL), "already approved")
    assert staff.post(url("statement_change", pk), statement_form({})).status_code == 403
    assert staff.post(url("statement_delete", pk), {"post": "yes"}).status_code == 403
    bulk = {"action": "delete_selected", "_selected_action": [pk], "post": "yes"}
    assert staff.post(url("statement_changelist"), bulk).status_code == 403


def test_the_list_shows_where_each_version_stands(staff, draft, approve):
    for year in (2020, 2021, 2099):
        approve(draft(), date(year, 1, 1))
    draft()
    page = staff.get(url("statement_changelist"))
    for standing in ("Superseded", "In force", "Approved, not yet in force", "Draft"):
        assertContains(page, f'<td class="field-standing">{standing}</td>', count=1)


def test_no_other_role_can_record_an_approval(draft):
    client = signed_in(Role.SAA)
    assert client.post(url("statement_approve", draft().pk), APPROVAL).status_code == 302
    assert not Statement.objects.get().is_approved


CONTRACT = {"provider": "APXMIDP", "reference": "C-1", "first_date": "2024-01-01"}


def test_staff_add_a_contract_and_a_holiday(staff):
    staff.post(url("contract_add"), CONTRACT)
    staff.post(url("holiday_add"), {"date": "2024-05-08", "name": "Made up"})
    terms = Terms.load()
    assert terms.has_contract("APXMIDP", date(2024, 1, 1))
    assert terms.holidays == {date(2024, 5, 8)}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"last_date": "2023-12-31"}, "cannot be before the first"),
        ({"termination_date": "2024-06-01"}, "both a date and a reason"),
        ({"termination_date": "2023-06-01", "termination_reason": "Closed"}, "within the term"),
    ],
)
def test_a_bad_contract_is_explained(staff, fields, message):
    assertContains(staff.post(url("contract_add"), CONTRACT | fields), message)
    assert not Contract.objects.exists()
