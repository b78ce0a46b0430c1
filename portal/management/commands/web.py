"""The `web` command, which runs the web server without the worker or the scheduler."""

from typing import Any

from portal.management.commands import serve as serve_command


class Command(serve_command.Command):
    help = "Run only the web server until stopped, for a deployment with workers of its own."

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        self.serve(host, port, with_workers=False)
