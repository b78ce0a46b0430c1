from datetime import datetime

import time_machine

from midp.notices.models import Delivery
from midp.submissions.obligations.watch import watch_from
from tests.factories import DAY, api, report, signed_in, submit


@time_machine.travel(datetime.fromisoformat("2024-05-09T09:00Z"))
def test_the_board_names_an_overdue_report_and_a_failed_delivery(starter):
    watch_from(DAY, today=DAY)
    submit(report())
    now = datetime.fromisoformat("2024-05-09T08:00Z")
    Delivery.objects.create(
        address="a@example.test", status="exhausted", last_error="550", created_at=now, due_at=now
    )
    matters = api("bscco").get("/api/v1/board/").json()["matters"]
    messages = {matter["subject"]: matter["message"] for matter in matters}
    assert messages["Report overdue"] == "N2EXMIDP has not reported in full for 2024-05-07."
    assert {"Worker", "Failed deliveries"} <= messages.keys()
    states = signed_in("bscco").get("/board/").context["days"][DAY]
    assert [day.state for day in states] == ["received", "overdue"]
