"""The Celery application. Tasks live in each subject's tasks.py."""

import os

from celery import Celery, signals

from portal.logs import request_id

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("portal")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The current app is per thread; without this, a web thread would publish to Celery's own default.
app.set_default()


@signals.setup_logging.connect
def keep_our_logging(**kwargs: object) -> None:
    """Celery replaces the logging configuration unless this signal has a receiver."""


@signals.task_prerun.connect
def name_the_task(task_id: str, **kwargs: object) -> None:
    request_id.set(task_id)
