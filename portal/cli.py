"""The `midp-portal` command."""

import gc
import os
import sys
from importlib import import_module

from midp.common.garbage_collection import collector_paused
from portal.operations.data_folder import home_folder

USAGE = """\
usage: midp-portal COMMAND [options]

Run the portal:
  demo        Set up a demonstration with made-up data, and serve it
  init        Create or migrate the database
  serve       Run the web server, the worker and the scheduler
  web         Run only the web server
  token       Print a new API token for a role
  import_mid  Load published Market Index Data as history
  rerun       Settle a range of days again, across the workers
  backup      Write every record and file to one zip file
  restore     Fill an empty database from a backup

Oversee it:
  review      The figures for the annual review, and what another threshold would do
  trades      Work out Market Index Data from a file of trades
  verify      Find anything that has been tampered with

Work on files, with no database:
  validate    Check a Market Index Data report
  submit      Send reports to a portal
  price       Calculate imbalance prices for Settlement Periods
  reconcile   Recompute Elexon's published stacks, and report what differs

`midp-portal COMMAND --help` gives a command's options. `midp-portal help` lists
Django's commands too, such as createsuperuser and reset_two_step.

MIDP_HOME names the data folder, now {home}.
DATABASE_URL and REDIS_URL switch to PostgreSQL and Redis."""

OFFLINE = {"price", "reconcile", "submit", "validate"}
NEEDS_DATABASE = {
    "web",
    "token",
    "import_mid",
    "rerun",
    "reset_two_step",
    "review",
    "trades",
    "verify",
    "createsuperuser",
    "changepassword",
}


def main(argv: list[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit status."""
    args = sys.argv[1:] if argv is None else argv
    command = args[0] if args else "--help"
    if command in {"-h", "--help"}:
        print(USAGE.format(home=home_folder()))
        return 0
    if command in {"--version", "version"}:
        from importlib.metadata import version

        print(f"midp-portal {version('midp-portal')}")
        return 0
    if command in OFFLINE:
        return import_module(f"portal.offline.{command}").main(args[1:])
    if command == "demo":
        _isolate_demo()
    return _run_django_command(args)


def _isolate_demo() -> None:
    """Change the environment so that made-up data stays out of the real database and queue."""
    os.environ.update(MIDP_HOME=str(home_folder() / "demo"), MIDP_DEMO="1")
    for name in (
        "DATABASE_URL",
        "REDIS_URL",
        "MIDP_HTTPS",
        "MIDP_BASE_URL",
        "DJANGO_SETTINGS_MODULE",
    ):
        os.environ.pop(name, None)
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]


def _run_django_command(args: list[str]) -> int:
    """Run a management command, and print any expected failure without a traceback."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    # Imported here so that the offline commands never pay for Django.
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import CommandError, execute_from_command_line
    from django.db import DatabaseError

    from midp.common.commands import stop_printing
    from midp.common.findings import Refused
    from portal.operations.database import require_migrated

    try:
        with collector_paused():
            django.setup()
            if args[0] in NEEDS_DATABASE and not {"-h", "--help"} & set(args):
                require_migrated()
            gc.freeze()  # What has been loaded stays loaded.
        execute_from_command_line(["midp-portal", *args])
    except (CommandError, ImproperlyConfigured, Refused) as error:
        print(f"midp-portal: {error}", file=sys.stderr)
        return 1
    except DatabaseError as error:
        cause = " ".join(str(error).split())
        print(
            f"midp-portal: The database is unavailable, full or damaged: {cause}", file=sys.stderr
        )
        return 1
    except BrokenPipeError:
        stop_printing()
        return 1
    except OSError as error:
        named = f"Cannot use {error.filename}: " if error.filename else ""
        print(f"midp-portal: {named}{error.strerror or error}.", file=sys.stderr)
        return 1
    return 0
