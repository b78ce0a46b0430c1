"""Child processes that are restarted when they die and never outlive their supervisor."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

logger = logging.getLogger(__name__)

LONGEST_PAUSE_SECONDS = 30

# Waits on a pipe that only the supervisor holds, then kills its own process group. The pipe closes
# however the supervisor ends, even by SIGKILL, and this works on macOS as well as Linux.
GUARD = ["/bin/sh", "-c", "read -r _; kill -s KILL 0"]


@dataclass
class Child:
    """One supervised process, with everything that it starts."""

    name: str
    command: Sequence[str]
    environment: Mapping[str, str]
    folder: Path
    pass_fds: Sequence[int] = ()
    # The guard leads the child's process group, and kills it when the supervisor ends.
    _guard: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _started_at: float = field(default=0, init=False)
    _restart_at: float = field(default=0, init=False)
    _pause: float = field(default=0, init=False)

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        """Start the process, in a new process group with its guard."""
        # A group of its own also keeps the terminal's Ctrl-C for the supervisor alone.
        self._guard = subprocess.Popen(GUARD, stdin=subprocess.PIPE, process_group=0)
        self._process = subprocess.Popen(
            self.command,
            env=self.environment,
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            pass_fds=self.pass_fds,
            process_group=self._guard.pid,
        )
        self._started_at = time.monotonic()

    def revive(self) -> None:
        """Restart the child if it has died. Call this repeatedly, as it does not wait out a pause.

        The pause before a restart grows each time that the child dies soon after starting.
        """
        now = time.monotonic()
        if self._process is None:
            if now >= self._restart_at:
                self.start()
        elif (status := self._process.poll()) is not None:
            died_quickly = now - self._started_at < LONGEST_PAUSE_SECONDS
            self._pause = min(self._pause * 2 + 0.5, LONGEST_PAUSE_SECONDS) if died_quickly else 0
            self._restart_at = now + self._pause
            logger.error("The %s stopped with status %s and will be restarted.", self.name, status)
            self.kill()

    def ask_to_stop(self) -> None:
        """Send the child SIGTERM."""
        if self._process is not None:
            self._process.terminate()

    def kill(self) -> None:
        """End the child and everything that it started."""
        if self._guard is not None:
            with suppress(ProcessLookupError, PermissionError):  # macOS: a group of zombies.
                os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
        if self._process is not None:
            self._process.wait()
        self._guard = self._process = None


def stop_all(children: Sequence[Child], grace_seconds: float) -> None:
    """Ask every child to stop, wait for up to `grace_seconds`, and then kill whatever is left."""
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + grace_seconds
    while any(child.running for child in children) and time.monotonic() < deadline:
        time.sleep(0.02)
    for child in children:
        child.kill()
