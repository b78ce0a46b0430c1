"""The `token` command, which issues a token to an organisation's service user."""

from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from midp.access.models import Role
from midp.access.tokens import issue_token, service_user
from midp.common.commands import PortalCommand


class Command(PortalCommand):
    help = "Print a new API token for a role."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("role", choices=Role.values)
        parser.add_argument("--provider", metavar="ID", help="whose token it is, for role midp")

    def handle(self, *, role: str, provider: str | None, **_: Any) -> str:
        return issue_token(service_user(Role(role), provider), "Command line", clock=timezone.now)
