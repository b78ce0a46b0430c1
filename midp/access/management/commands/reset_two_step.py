"""The `reset_two_step` command, for a user who has lost their authenticator app."""

from argparse import ArgumentParser
from typing import Any

from midp.access import two_step
from midp.access.models import User
from midp.common.commands import PortalCommand
from midp.common.findings import Refused


class Command(PortalCommand):
    help = "Remove a user's lost authenticator app and their recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *, username: str, **_: Any) -> str:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise Refused.because("user_unknown", f"No user is called {username}.")
        if two_step.device_id(user) is None:
            return f"{username} does not use two-step sign-in, so nothing has changed."
        two_step.turn_off(user)
        return f"{username} is signed out everywhere, and can set up two-step sign-in again."
