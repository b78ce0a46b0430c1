"""Made-up people, clocks and files for tests."""

import json
from datetime import date, datetime

from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from midp.access.models import Provider, Role, User
from midp.access.tokens import issue_token, service_user
from midp.runs.balancing.loading import load_balancing
from midp.runs.models import Run
from midp.runs.settling.execute import execute
from midp.runs.settling.start import start_run
from midp.submissions.intake.submit import Upload, submit_report
from midp.submissions.models import Channel
from settlement import calendar

DAY = date(2024, 5, 7)  # A Tuesday in summer time.
ON_TIME = "2024-05-08T09:00Z"


def clock_at(instant):
    moment = datetime.fromisoformat(instant) if isinstance(instant, str) else instant
    return lambda: moment


def user(role, provider=None):
    """A new user of a role; a provider's user belongs to APXMIDP unless told otherwise."""
    organisation = str(role)
    if role == Role.MIDP:
        organisation = provider or "APXMIDP"
        Provider.objects.get_or_create(id=organisation, defaults={"name": organisation})
    name = f"{organisation.lower()}-{User.objects.count() + 1}"
    return User.objects.create_user(name, f"{name}@example.test", organisation_id=organisation)


def api(role, provider=None):
    client = APIClient()
    secret = issue_token(user(role, provider), "test", clock=timezone.now)
    client.credentials(HTTP_AUTHORIZATION=f"Token {secret}")
    return client


def signed_in(role, provider=None):
    client = Client()
    client.force_login(user(role, provider))
    return client


def report(day=DAY, values=None, *, provider="APXMIDP", periods=None):
    """A CSV of 50.00 and 500 MWh in each period, but for those given as {period: (price, MWh)}."""
    lines = ["Settlement Date,Settlement Period,Provider,Price,Volume"]
    for period in periods or calendar.periods(day):
        price, volume = (values or {}).get(period, ("50.00", "500"))
        lines.append(f"{day},{period},{provider},{price},{volume}")
    return "\n".join(lines).encode() + b"\n"


def balancing(day=DAY, *, periods=None, price="80"):
    """A system 100 MWh short in each period, met by one offer."""
    offer = {"bm_unit": "T_GEN-1", "pair": 1, "volume": "100", "price": price}
    return {
        "periods": [
            {"settlement_period": period, "offers": [offer]}
            for period in periods or calendar.periods(day)
        ]
    }


def submit(content, at=ON_TIME, *, provider="APXMIDP", dry_run=False, **options):
    upload = Upload(
        content, "report.csv", service_user(Role.MIDP, provider), Channel.API, **options
    )
    return submit_report(upload, clock=clock_at(at), dry_run=dry_run)


def load(body=None, day=DAY, at=ON_TIME):
    body = body or balancing(day)
    sender = service_user(Role.TRANSMISSION)
    return load_balancing(day, body, json.dumps(body).encode(), sent_by=sender, clock=clock_at(at))


def finished_run(day=DAY, run_type="SF", at="2024-05-30T09:00Z"):
    run = start_run(day, run_type, started_by=service_user(Role.SAA), clock=clock_at(at))
    execute(run.id, clock=clock_at(at))
    return Run.objects.get(id=run.id)


def codes(findings):
    return [f["code"] if isinstance(f, dict) else f.code for f in findings]
