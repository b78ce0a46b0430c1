"""A PostgreSQL server of a test's own, on loopback, which it may stop and starve."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import psutil

from tests.conftest import unavailable
from tests.journeys.harness import free_port


class Postgres:
    def __enter__(self):
        found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
        if not any(found):
            unavailable("PostgreSQL's initdb is not installed.")
        self.bin = Path(next(filter(None, found))).parent
        # PostgreSQL refuses to run as root.
        self.owner = "postgres" if os.geteuid() == 0 else None
        self.folder, self.port = Path(tempfile.mkdtemp()), free_port()
        if self.owner:
            shutil.chown(self.folder, self.owner)
        self.url = f"postgresql://midp@127.0.0.1:{self.port}/postgres"
        self._run("initdb", "--auth=trust", "--username=midp", "--encoding=UTF8", "--no-sync")
        self.start()
        return self

    def __exit__(self, *error):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k {self.folder}"
        self._run("pg_ctl", "start", "--wait", "-l", self.folder / "log", "-o", options)

    def limit_files(self, size):
        """From now on, writing past this point of any file fails."""
        server = psutil.Process(
            int((self.folder / "data" / "postmaster.pid").read_text().split()[0])
        )
        for process in (server, *server.children()):
            subprocess.run(
                ["prlimit", f"--pid={process.pid}", f"--fsize={size}"],
                user=self.owner,
                group=self.owner,
            )

    def crash(self):
        self._run("pg_ctl", "stop", "--mode=immediate", check=False)

    def _run(self, program, *args, check=True):
        subprocess.run(
            [self.bin / program, "-D", self.folder / "data", *args],
            user=self.owner,
            group=self.owner,
            cwd=self.folder,
            stdout=subprocess.DEVNULL,
            check=check,
        )
