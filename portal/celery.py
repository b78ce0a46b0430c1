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
    """Does nothing while the database belongs to another version. A later sweep finds the work."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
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
    """Celery replaces the logging configuration unless this signal has a receiver."""


@signals.worker_init.connect
def load_known_migrations(**kwargs: object) -> None:
    schema.known_migrations()


@signals.task_prerun.connect
def log_with_task_id(task_id: str, **kwargs: object) -> None:
    request_id.set(task_id)
