"""The embedded queue: a kombu transport that keeps one file per message.

Kombu's own filesystem transport writes messages and its routing table in place, so a reader can
meet half a file and stop the worker. It also moves messages through the shared temporary folder.
"""

import logging
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import virtual
from kombu.utils.json import dumps, loads

logger = logging.getLogger(__name__)


class FolderChannel(virtual.Channel):
    """Keeps each queue as a folder of JSON files, which are named in order of sending."""

    def _folder(self, queue: str) -> Path:
        client: Any = self.connection.client
        return Path(client.transport_options["folder"]) / queue

    def _message_files(self, queue: str) -> list[Path]:
        return sorted(self._folder(queue).glob("*.json"))

    def _put(self, queue: str, message: dict[str, object], **kwargs: Any) -> None:
        folder = self._folder(queue)
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"{time.time_ns()}-{uuid.uuid4()}.draft"
        draft.write_text(dumps(message))
        draft.rename(draft.with_suffix(".json"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in self._message_files(queue):
            try:
                content = path.read_bytes()
                path.unlink()  # Only one worker's unlink succeeds, and the message is theirs.
                return loads(content)
            except FileNotFoundError:
                continue
            except ValueError:
                logger.warning("Dropped the unreadable queue message %s.", path.name)
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._message_files(queue))

    def _purge(self, queue: str) -> int:
        waiting = self._message_files(queue)
        for path in waiting:
            path.unlink(missing_ok=True)
        return len(waiting)


class Transport(virtual.Transport):
    """The transport that Celery uses when there is no Redis. Its one option is `folder`."""

    Channel = FolderChannel
    driver_type = driver_name = "folder"
    polling_interval = 0.05

    def establish_connection(self) -> Any:
        client: Any = self.client
        Path(client.transport_options["folder"]).mkdir(parents=True, exist_ok=True)
        return super().establish_connection()

    def drain_events(self, connection: Any, timeout: float | None = None, **kwargs: Any) -> None:
        # Celery acknowledges tasks only between drains. Its own two-second drain would stall
        # a busy worker for that long each time it had fetched as many messages as it may hold.
        super().drain_events(connection, timeout=min(timeout or 0.1, 0.1))
