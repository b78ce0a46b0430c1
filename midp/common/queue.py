"""Ringing the workers' doorbell."""

import logging

from celery import current_app
from django.db import transaction

logger = logging.getLogger(__name__)


def enqueue(task: str, *ids: int | str) -> None:
    """Queue a task once the transaction commits.

    The database already holds the work and a sweep will find it, so a broker that is down must
    not cost the caller its receipt.
    """

    def send() -> None:
        try:
            current_app.send_task(task, args=ids)
        except Exception as error:
            logger.warning("Could not queue %s, so it waits for a sweep: %s", task, error)

    transaction.on_commit(send)
