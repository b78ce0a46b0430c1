"""The Celery application. Tasks live in each subject's tasks.py."""

import logging
import os
from typing import Any

from celery import Celery, signals
from celery.contrib.django.task import DjangoTask

from portal.operations import schema
from portal.operations.logs import request_id

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

logger = logging.getLogger(__name__)


class SchemaCheckedTask(DjangoTask):
    """The base of every task. It does nothing while the database has another version's schema.

    A later sweep finds the work that was left undone.
    """

    def __call__(self, *args: Any, **kwargs: Any) -> object:
        if problem := schema.mismatch():
            logger.error("%s was left undone. %s", self.name, problem)
            return None
        return super().__call__(*args, **kwargs)


app = Celery("portal", task_cls=SchemaCheckedTask)
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
# The current app is per thread; without this, a web thread would publish to Celery's own default.
app.set_default()


@signals.setup_logging.connect
def keep_our_logging(**kwargs: object) -> None:
    """Stop Celery replacing the logging configuration, as it does if nothing receives this."""


@signals.worker_init.connect
def load_known_migrations(**kwargs: object) -> None:
    """List this version's migrations as a worker starts, before an upgrade can replace them."""
    schema.known_migrations()


@signals.task_prerun.connect
def log_with_task_id(task_id: str, **kwargs: object) -> None:
    """Put the id of the task that is starting in its log lines."""
    request_id.set(task_id)
