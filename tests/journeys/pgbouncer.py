"""A PgBouncer in transaction mode, on loopback, in front of a test's own PostgreSQL."""

import shutil
import subprocess
from contextlib import contextmanager

from tests.conftest import unavailable
from tests.journeys.harness import free_port, listening, wait_for

POOL_SIZE = 3
CONFIGURATION = """
[databases]
postgres = host=127.0.0.1 port={server_port}

[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = users.txt
pool_mode = transaction
default_pool_size = {pool_size}
max_client_conn = 200
; Whatever the portal left on a session is lost at once, and not just when the pool is busy.
server_reset_query = DISCARD ALL
server_reset_query_always = 1
"""


@contextmanager
def behind_pgbouncer(postgres):
    """The URL of the same database through the pool."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if program is None:
        unavailable("pgbouncer is not installed.")
    port = free_port()
    files = {
        "pgbouncer.ini": CONFIGURATION.format(
            server_port=postgres.port, port=port, pool_size=POOL_SIZE
        ),
        "users.txt": '"midp" ""\n',
    }
    for name, text in files.items():
        (postgres.folder / name).write_text(text)
        (postgres.folder / name).chmod(0o644)
    # Like PostgreSQL, it refuses to run as root.
    with subprocess.Popen(
        [program, "pgbouncer.ini"], cwd=postgres.folder, user=postgres.owner, group=postgres.owner
    ) as process:
        try:
            wait_for(lambda: listening(port) or process.poll() is not None, "PgBouncer to start")
            assert process.poll() is None, "PgBouncer exited."
            yield f"postgresql://midp@127.0.0.1:{port}/postgres"
        finally:
            process.kill()
