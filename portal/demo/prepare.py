"""Setting the demonstration up, or bringing an earlier one up to date."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.db.models import Max

from midp.access.models import ApiToken, Role, User
from midp.access.tokens import issue_token
from midp.common.garbage_collection import collector_paused
from midp.common.ledger import Clock, ledger
from midp.runs.models import Etlmo
from midp.statements.models import Contract, ServiceLevel
from midp.statements.starter import install_starter
from midp.submissions.models import DayReport, Feed, Watch
from midp.submissions.obligations.watch import watch_from
from portal.demo import figures, story
from settlement import calendar

TOKEN_NAME = "Demonstration"


@dataclass(frozen=True)
class Account:
    """What a visitor needs in order to sign in, or to call the API, as one user."""

    username: str
    password: str
    token: str


@collector_paused()
def prepare(clock: Clock) -> list[Account]:
    """Bring the demonstration's data up to the present, and return its accounts.

    Each account gets a new password and token. It is all one transaction, so an interrupted start
    leaves nothing half made.
    """
    # Whoever drafts a statement cannot record its approval, so BSCCo has two.
    people = {role.value: role for role in Role} | {"bscco2": Role.BSCCO}
    with ThreadPoolExecutor(1) as hasher, ledger(clock) as now:
        # Hashing is slow on purpose, so it goes on while the story plays.
        passwords = {name: hasher.submit(_new_password) for name in people}
        # Each start issues tokens, so the latest says how far the story has been played.
        tokens = ApiToken.objects.filter(name=TOKEN_NAME)
        since = tokens.aggregate(latest=Max("created_at"))["latest"]
        first = calendar.settlement_day(now) - story.LENGTH
        install_starter(lambda: calendar.day_start(first))
        watch_from(None, today=first)
        if not Etlmo.objects.exists():
            Etlmo.objects.create(
                from_date=first,
                delivering=Decimal("-0.009"),
                offtaking=Decimal("0.011"),
                reference="Made up",
            )
        if not ServiceLevel.objects.exists():
            _add_service_levels(first)
        # No worker was watching while the demonstration was stopped, so its history still counts.
        Watch.objects.update(swept_at=None)
        story.play(since, now)
        return [
            _set_up_account(name, role, *passwords[name].result(), lambda: now)
            for name, role in people.items()
        ]


def _new_password() -> tuple[str, str]:
    """Return a random password and its hash."""
    password = secrets.token_hex(8)
    return password, make_password(password)


def _add_service_levels(first: date) -> None:
    rates = {ServiceLevel.Feed.DAILY_REPORT: (250, 1000), ServiceLevel.Feed.PERIOD_DATA: (5, 20)}
    for contract in Contract.objects.all():
        for feed, (late, missing) in rates.items():
            contract.service_levels.create(
                feed=feed,
                first_date=first,
                target_percent=99,
                late_credit=late,
                missing_credit=missing,
            )


def _set_up_account(username: str, role: Role, password: str, hashed: str, clock: Clock) -> Account:
    """Create or update a demonstration user, with this password and a new token."""
    organisation = story.PROVIDER if role is Role.MIDP else role.value
    user, _ = User.objects.update_or_create(
        username=username,
        defaults={
            "organisation_id": organisation,
            "email": f"{username}@example.test",
            "is_active": True,
        },
    )
    user.password = hashed
    user.save()
    return Account(user.username, password, issue_token(user, TOKEN_NAME, clock=clock))


def write_sample(folder: Path, today: date) -> Path:
    """Write a report for the visitor to upload, and return its path.

    It is for the latest finished day that the visitor's provider has not reported.
    """
    reports = DayReport.objects.filter(provider=story.PROVIDER, feed=Feed.DAILY)
    reported = set(reports.values_list("settlement_date", flat=True))
    day = today - calendar.DAY
    while day in reported:
        day -= calendar.DAY
    path = folder / f"made-up-{story.PROVIDER}-{day}.csv"
    path.write_bytes(figures.report(story.PROVIDER, day, figures.market_index(story.PROVIDER, day)))
    return path
