"""The sample nginx.conf, run on loopback in front of a portal."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from tests.conftest import unavailable
from tests.journeys.harness import Api, free_port, listening, wait_for

SAMPLE = Path(__file__).resolve().parents[2] / "deploy" / "nginx.conf"
CERTIFY = (
    "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost"
)


class Proxy(NamedTuple):
    port: int
    plain_port: int
    certificate: Path

    @property
    def url(self):
        return f"https://localhost:{self.port}"

    def api(self, token=None):
        session = Api(self.url, token)
        session.verify = str(self.certificate)
        return session


@contextmanager
def behind_nginx(portal, folder, *, rate_limit=True):
    """Also gives the portal the settings that it needs there, so start it afterwards."""
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        unavailable("nginx is not installed.")
    proxy = Proxy(free_port(), free_port(), folder / "fullchain.pem")
    files = ["-keyout", folder / "key.pem", "-out", proxy.certificate]
    subprocess.run(["openssl", *CERTIFY.split(), *files], check=True, capture_output=True)
    site = SAMPLE.read_text()
    for sample, ours in {
        ":8000": f":{portal.port}",
        "listen 443": f"listen 127.0.0.1:{proxy.port}",
        "listen 80;": f"listen 127.0.0.1:{proxy.plain_port};",
        "/etc/ssl/midp": str(folder),
    }.items():
        site = site.replace(sample, ours)
    if not rate_limit:
        site = re.sub(r"limit_req zone.*;", "", site)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{ worker_connections 1024; }}\n"
        f"http {{ access_log off; {folders}\n{site}}}"
    )
    portal.env |= {"MIDP_HTTPS": "true", "MIDP_BASE_URL": proxy.url}
    with subprocess.Popen([program, "-e", "stderr", "-c", folder / "nginx.conf"]) as server:
        try:
            wait_for(lambda: listening(proxy.port), "nginx to start")
            yield proxy
        finally:
            server.terminate()
