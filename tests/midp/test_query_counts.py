"""What is asked often must not cost more queries as history grows."""

from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from midp.statements.models import Holiday
from midp.submissions.intake.history import import_history
from midp.submissions.obligations.sweep import sweep
from settlement import calendar
from tests.factories import DAY, clock_at, report, signed_in, submit

pytestmark = pytest.mark.usefixtures("starter")

URL = f"/api/v1/market-index/{DAY}/"


@pytest.fixture(params=[1, 60])
def history(request, starter):
    days = calendar.days(DAY - timedelta(days=request.param - 1), DAY)
    import_history(b"".join(map(report, days)), "h.csv", clock=timezone.now)
    with time_machine.travel(calendar.day_start(DAY) + timedelta(days=1, hours=9)):
        yield


@pytest.mark.usefixtures("history")
def test_the_counts_are_fixed(client, django_assert_num_queries):
    board, home = signed_in("bscco"), signed_in("midp")
    while sweep(clock=timezone.now):
        pass
    for work, count in [  # PostgreSQL takes the ledger's lock with a query.
        (lambda: client.get(URL), 9),
        (lambda: client.get(URL), 2),
        (lambda: board.get("/board/"), 50),
        (lambda: home.get("/days/"), 22),
        (lambda: sweep(clock=timezone.now), 13 + (connection.vendor == "postgresql")),
    ]:
        with django_assert_num_queries(count):
            work()


def test_a_remembered_day_is_never_stale(client):
    def status():
        return client.get(URL).json()["periods"][0]["providers"][0]["status"]

    deadline = calendar.daily_report_deadline(DAY)
    with time_machine.travel(deadline - timedelta(seconds=1), tick=False) as clock:
        assert status() == "awaited"
        clock.shift(1)
        assert status() == "deemed_zero"
        Holiday.objects.create(date=DAY + calendar.DAY, name="Made up")
        assert status() == "awaited"
        submit(report(), clock_at(deadline)())
        assert status() == "submitted"
