"""The `serve` command, which migrates the database and then runs the whole portal."""

from functools import partial
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from portal.operations.database import migrate
from portal.serving.supervisor import LOOPBACK, serve


class Command(BaseCommand):
    help = "Run the web server, the worker and the scheduler until stopped."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument(
            "--host", default=LOOPBACK, help="the address to listen on (default: %(default)s)"
        )

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        migrate()
        self.serve(host, port, with_workers=True)

    def serve(self, host: str, port: int, *, with_workers: bool) -> None:
        """Serve until stopped, and print the address once the portal answers."""
        address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
        welcome = partial(self.stdout.write, f"Serving at {address} (Ctrl-C stops it)")
        serve(port, welcome, host=host, with_workers=with_workers)
