"""Prints the seconds that the pages, the API and an idle sweep take on this portal's data."""

import json
import timeit

import django

django.setup()

from django.test import Client  # noqa: E402
from django.utils import timezone  # noqa: E402

from midp.access.models import Role  # noqa: E402
from midp.access.tokens import service_user  # noqa: E402
from midp.notices.delivery.deliver import deliver_due  # noqa: E402
from midp.runs import tasks  # noqa: E402
from midp.submissions.api import market_day  # noqa: E402
from midp.submissions.obligations.sweep import sweep  # noqa: E402
from settlement.calendar import DAY  # noqa: E402


def page(address, role, provider=None):
    client = Client(headers={"Host": "localhost"})
    client.force_login(service_user(role, provider))

    def get():
        market_day._rendered.cache_clear()
        assert client.get(address).status_code == 200

    return get


def sweep_all():
    while sweep(clock=timezone.now):
        pass
    tasks.sweep_runs()
    tasks.sweep_indicative()
    deliver_due(timezone.now)


work = {
    "A day's market-index/, not remembered": page(
        f"/api/v1/market-index/{timezone.localdate() - 5 * DAY}/", Role.SAA
    ),
    "BSCCo's board": page("/board/", Role.BSCCO),
    "A provider's days": page("/days/", Role.MIDP, "APXMIDP"),
    "Sweeps with nothing to do": sweep_all,
}
print(
    json.dumps({name: min(timeit.repeat(each, number=1, repeat=25)) for name, each in work.items()})
)
