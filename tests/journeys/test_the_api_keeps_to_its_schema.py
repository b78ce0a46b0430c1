import subprocess
import sys
from pathlib import Path

import pytest

from tests.factories import balancing, report

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


@pytest.fixture
def portal_env():
    return {"MIDP_RATE_LIMITS": "false"}


def test_schemathesis_finds_no_server_error_and_no_breach(portal, tmp_path):
    portal.api("midp", "APXMIDP").post("submissions/", files={"file": ("r.csv", report())})
    portal.api("saa").put("balancing/2024-05-07/", json=balancing())
    portal.api("saa").post("runs/", json={"settlement_date": "2024-05-07", "run_type": "SF"})
    paths = portal.api().get("schema/?format=json").json()["paths"]
    # Each operation once, as the first role that may use it.
    operations = {}
    for operation in (each for methods in paths.values() for each in methods.values()):
        roles = operation["description"].rpartition("Roles: ")[2].split("`")[1::2]
        role, name = roles[0] if roles else "bscco", operation["operationId"]
        # Revoking may hit the token in use, so that comes last, by a role with nothing else to do.
        operations.setdefault("auditor" if name == "tokens_destroy" else role, []).append(name)
    failures = []
    for role, names in sorted(operations.items(), key=lambda each: each[0] == "auditor"):
        token = portal.token(role, "APXMIDP" if role == "midp" else None)
        done = subprocess.run(
            [
                *(Path(sys.executable).with_name("st"), "run", f"{portal.url}/api/v1/schema/"),
                *("--header", f"Authorization: Token {token}", "--checks", CHECKS),
                *("--include-operation-id-regex", f"^({'|'.join(names)})$"),
                *("--phases", "examples,fuzzing", "--max-examples", "8", "--seed", "78"),
                *("--suppress-health-check", "all", "--no-shrink"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=900,
        )
        if done.returncode:
            failures.append(done.stdout + done.stderr)
    assert not failures, "\n".join(failures)
