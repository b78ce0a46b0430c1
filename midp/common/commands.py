from typing import Any

from django.core.management import BaseCommand, CommandError

from midp.common.findings import Refused


class PortalCommand(BaseCommand):
    """A command that reports a refusal as its findings and exit code 1."""

    requires_system_checks = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except Refused as refusal:
            raise CommandError(str(refusal)) from None
