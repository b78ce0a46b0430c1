from datetime import date

import pytest
import time_machine

from midp.access.models import Role
from midp.submissions.models import InabilityNotice
from tests.factories import DAY, ON_TIME, api, codes, report, signed_in, submit
from tests.midp.submissions.told import CENTRAL, notices, send, told

URL = "/api/v1/inability-notices/"
NOTICE = {"cause": "<b>Link down</b>", "expected_at": "2024-05-09T12:00Z", "settlement_date": DAY}


@pytest.fixture(autouse=True)
def the_morning_after(starter):
    with time_machine.travel(ON_TIME, tick=False):
        yield


def give(**fields):
    return api(Role.MIDP).post(URL, NOTICE | fields, format="json")


def test_a_notice_over_midnight_is_told_at_once_and_closes_with_the_last_of_its_data():
    given = give(feeds=["period"], first_period=48, last_date="2024-05-08", last_period=1).json()
    assert told("inability", settlement_date=DAY) == CENTRAL
    assert "Link down" in notices("inability")[0].message
    submit(report())
    send(1, ON_TIME, day=date(2024, 5, 8))
    assert api(Role.BMRA).get(URL + "?open=true").json()["results"] == [given]
    send(48, "2024-05-08T10:00Z")
    send(48, "2024-05-08T11:00Z", price="51", reason="Mistyped")
    assert told("inability_closed") == CENTRAL
    closed = api(Role.AUDITOR).get(f"{URL}{given['id']}/").json()
    assert closed == given | {"closed_at": "2024-05-08T10:00:00Z"}


def test_a_notice_for_both_feeds_waits_for_both():
    give(last_period=1)
    submit(report())
    assert told("inability_closed") == []
    send(1, ON_TIME)
    assert told("inability_closed") == CENTRAL


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        ({"cause": " "}, "bad_request"),
        ({"feeds": []}, "feed_required"),
        ({"expected_at": ON_TIME}, "expected_in_past"),
        ({"last_period": 49}, "bad_period"),
        ({"first_period": 9, "last_period": 8}, "bad_span"),
        ({"last_date": "2025-05-07"}, "bad_span"),
        ({"settlement_date": "2002-01-01"}, "not_nominated"),
        ({"feeds": ["daily"]}, "already_received"),
    ],
)
def test_a_faulty_notice_is_refused(fault, code):
    submit(report())
    assert code in codes(give(**fault).json()["findings"])
    assert not InabilityNotice.objects.exists()


def test_a_provider_sees_only_its_own_notices():
    number = give().json()["id"]
    assert api(Role.MIDP, "N2EXMIDP").get(f"{URL}{number}/").status_code == 404
    assert signed_in(Role.MIDP, "N2EXMIDP").get(f"/inability-notices/{number}/").status_code == 404


def test_the_transmission_company_cannot_read_notices():
    assert api(Role.TRANSMISSION).get(URL).status_code == 403


def test_an_agent_cannot_give_a_notice():
    assert api(Role.SAA).post(URL, NOTICE, format="json").status_code == 403


def test_the_form_takes_local_time_and_the_pages_show_the_cause_as_text():
    page, form = signed_in(Role.MIDP), "/inability-notices/new/"
    assert page.post(form, {}).status_code == 400
    fields = NOTICE | {"expected_at": "2024-05-09T13:00", "feeds": ["daily"]}
    assert b"&lt;b&gt;Link down" in page.post(form, fields, follow=True).content
    assert api(Role.SAA).get(URL).json()["results"][0]["expected_at"] == "2024-05-09T12:00:00Z"
    staff, admin = signed_in(Role.BSCCO), "/admin/submissions/inabilitynotice/"
    for path in ("/inability-notices/", admin):
        assert b"1-48 of 2024-05-07 (daily report)" in staff.get(path).content
    assert b"Link down" in staff.get(f"{admin}{InabilityNotice.objects.get().pk}/change/").content
