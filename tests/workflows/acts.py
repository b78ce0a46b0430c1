"""Ordinary actions, and what each kind of user then sees.

With its report of 50.00 APXMIDP sets SSP at 50, and without it the one offer sets it at 80.
"""

from datetime import date, datetime, timedelta

import time_machine
from django.test import Client

from midp.statements.models import Contract
from midp.submissions.intake.history import import_history
from tests.factories import DAY, api, clock_at

MAY = "from=2024-05-01&to=2024-05-31"


def may(day):
    return date(2024, 5, day)


def next_morning(day):
    return f"{day + timedelta(days=1)}T09:00Z"


def at(instant):
    moment = datetime.fromisoformat(instant) if isinstance(instant, str) else instant
    return time_machine.travel(moment, tick=False)


def imported(content, instant="2024-05-08T08:00Z", **options):
    return import_history(content, "history.csv", clock=clock_at(instant), **options)


def with_credits(provider="APXMIDP", target=95):
    """£250 for a late report and £1,000 for a missing one."""
    contract = Contract.objects.get(provider=provider)
    contract.service_levels.create(
        feed="daily_report",
        first_date=date(2024, 1, 1),
        target_percent=target,
        late_credit=250,
        missing_credit=1000,
    )
    return contract


def performance(query=MAY, provider="APXMIDP"):
    return api("bscco").get(f"/api/v1/oversight/performance/?{query}&provider={provider}").json()


def charged(query=MAY, provider="APXMIDP"):
    return performance(query, provider)["totals"][0]["credits"]


def published(day=DAY, period=1):
    """The type and SSP that the public is given, on which our route and Insights must agree."""
    ours = Client().get(f"/api/v1/published/system-prices/?from={day}&to={day}").json()["results"]
    insights = Client().get(f"/bmrs/api/v1/balancing/settlement/system-prices/{day}/{period}")
    text = b"".join(insights).decode()
    if not ours:
        assert '"data":[]' in text
        return None
    row = ours[period - 1]
    assert f'"systemSellPrice":{row["ssp"]},' in text
    return row["run_type"], row["ssp"].removesuffix(".00000")


def board():
    matters = api("bscco").get("/api/v1/board/").json()["matters"]
    return [f"{matter['subject']}: {matter['message']}" for matter in matters]
