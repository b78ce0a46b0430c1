from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from midp.common.commands import PortalCommand
from midp.findings import Refused
from midp.submissions.history import Imported, import_history
from settlement.decimals import volume_text


class Command(PortalCommand):
    help = "Load historical Market Index Data for all providers. Repeating it changes nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", metavar="FILE", nargs="+", type=Path)

    def handle(self, *, files: list[Path], **_: Any) -> None:
        refused = []
        for path in files:
            try:
                self._report(path, import_history(path.read_bytes(), path.name, clock=timezone.now))
            except (OSError, Refused) as error:
                self.stderr.write(f"{path}: {error}")
                refused.append(str(path))
        if refused:
            raise CommandError(f"Nothing was loaded from {', '.join(refused)}.")

    def _report(self, path: Path, result: Imported) -> None:
        for finding in result.findings:
            self.stderr.write(f"{path}: {finding}")
        self.stdout.write(
            f"{path}: {len(result.rows)} rows, {result.added} new, {result.altered} changed"
        )
        for provider in sorted({row.provider for row in result.rows}):
            volumes = [row.volume for row in result.rows if row.provider == provider]
            zeros = sum(not volume for volume in volumes)
            self.stdout.write(
                f"  {provider}: {volume_text(sum(volumes))} MWh, {zeros} zero periods"
            )
