"""Each reader's guide, with its commands run as they are printed."""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def follow(reader, portal, folder, **env):
    guide = (ROOT / "docs" / reader / "README.md").read_text()
    script = "\n".join(re.findall(r"```sh\n(.*?)```", guide, re.S))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    env = portal.env | {"PATH": path, "no_proxy": "*", "PORTAL": portal.url} | env
    with subprocess.Popen(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env=env,
        stdout=subprocess.PIPE,
        text=True,
        process_group=0,
    ) as shell:
        try:
            output, _ = shell.communicate(timeout=300)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGTERM)
    assert shell.returncode == 0, output
    return output


def test_a_provider_a_settlement_job_and_bscco_each_do_their_work(portal, tmp_path):
    sent = follow("providers", portal, tmp_path, MIDP_TOKEN=portal.token("midp", "APXMIDP"))
    assert "stands for period 35" in sent
    settled = follow("settlement", portal, tmp_path, MIDP_TOKEN=portal.token("saa"))
    assert re.search(r"2024-05-07,35,.*,80.00000,61.25000,", settled)
    overseen = follow("bscco", portal, tmp_path, MIDP_TOKEN=portal.token("bscco"))
    assert "The portal was unreachable." in overseen
    assert (tmp_path / "review.xlsx").read_bytes().startswith(b"PK")


def test_an_operator_sets_a_portal_up_and_tries_its_backup(bare_portal, tmp_path):
    output = follow("operators", bare_portal, tmp_path, PORT=str(bare_portal.port))
    assert "Nothing has been tampered with" in output


def test_a_contributor_finds_a_clause_and_runs_its_checks(bare_portal):
    output = follow("contributors", bare_portal, ROOT)
    assert "settlement/market_index.py" in output
    assert "0 broken" in output
