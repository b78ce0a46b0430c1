"""Ringing the workers' doorbell."""

import logging

from django.conf import settings
from django.db import transaction
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)


def enqueue(task: str, *ids: int | str) -> None:
    """Queue a task once the transaction commits.

    The database already holds the work and a sweep will find it, so a broker that is down must
    not cost the caller its receipt.
    """

    def send() -> None:
        try:
            # Loaded only now, as most commands never queue anything.
            import_string(settings.QUEUE_APP).send_task(task, args=ids)
        except Exception as error:
            logger.warning("Could not queue %s, so it waits for a sweep: %s", task, error)

    transaction.on_commit(send)
