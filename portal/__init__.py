"""The project's wiring: settings, URLs, Celery and the command. It holds no rules."""

import midp  # noqa: F401  Importing it makes the old paths of this package work too.
