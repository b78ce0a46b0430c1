"""What these tests share: sending one period, sweeping, and who was told."""

from midp.access.models import Role
from midp.access.tokens import service_user
from midp.notices.models import Notice
from midp.submissions.intake.submit import submit_period
from midp.submissions.models import Channel
from midp.submissions.obligations.sweep import sweep
from tests.factories import DAY, clock_at

CENTRAL = ["bmra", "bscco", "saa"]
EVERYONE = ["APXMIDP", *CENTRAL]


def send(period, at, price="50", volume="500", *, day=DAY, **options):
    sender = service_user(Role.MIDP, "APXMIDP")
    options |= {"sent_by": sender, "channel": Channel.API, "clock": clock_at(at)}
    return submit_period(day, period, price, volume, **options)


def swept(at):
    batch = sweep(clock=clock_at(at))
    while batch:
        batch = sweep(clock=clock_at(at), after=batch)


def notices(kind, **filters):
    return Notice.objects.filter(kind=kind, provider="APXMIDP", **filters)


def told(kind, **filters):
    return sorted(notices(kind, **filters).values_list("recipient", flat=True))
