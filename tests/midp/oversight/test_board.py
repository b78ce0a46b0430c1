from datetime import datetime

import pytest
import time_machine

from midp.notices.models import Delivery
from midp.submissions.obligations.watch import watch_from
from tests.factories import DAY, api, report, signed_in, submit


@pytest.fixture
def one_report_overdue(starter):
    with time_machine.travel(datetime.fromisoformat("2024-05-09T09:00Z")):
        watch_from(DAY, today=DAY)
        submit(report())
        yield


def board_messages():
    matters = api("bscco").get("/api/v1/board/").json()["matters"]
    return {matter["subject"]: matter["message"] for matter in matters}


def test_the_board_names_an_overdue_report(one_report_overdue):
    assert board_messages()["Report overdue"] == "N2EXMIDP has not reported in full for 2024-05-07."


def test_the_board_shows_the_state_of_each_providers_day(one_report_overdue):
    states = signed_in("bscco").get("/board/").context["days"][DAY]
    assert [day.state for day in states] == ["received", "overdue"]


def test_the_board_names_an_idle_worker_and_a_failed_delivery(starter):
    now = datetime.fromisoformat("2024-05-09T08:00Z")
    Delivery.objects.create(
        address="a@example.test", status="exhausted", last_error="550", created_at=now, due_at=now
    )
    assert {"Worker", "Failed deliveries"} <= board_messages().keys()
