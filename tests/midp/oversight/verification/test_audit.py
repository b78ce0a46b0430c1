import hashlib
import io
import json
import zipfile

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.utils import timezone

from midp.audit.models import Entry
from midp.audit.trail import head
from midp.oversight.verification.verify import problems, run_requested_verifications
from tests.factories import DAY, api, finished_run, load, report, signed_in, submit

FIRST_SUBMISSION = "(SELECT MIN(number) FROM audit_entry WHERE event = 'submission')"


@pytest.fixture(autouse=True)
def run(starter):
    submit(report())
    load()
    return finished_run()


def alter(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


def test_each_kind_of_act_is_in_the_trail_and_verifies(run, capsys):
    client = signed_in("bscco")
    client.get(f"/runs/{run.pk}/results/")
    client.post("/admin/statements/holiday/add/", {"date": "2030-01-02", "name": "Made up"})
    api("saa").delete(
        f"/api/v1/tokens/{api('saa').get('/api/v1/tokens/').json()['results'][0]['id']}/"
    )
    assert set(Entry.objects.values_list("event", flat=True)) == {
        *("approval", "submission", "balancing", "run", "account", "export", "administration")
    }
    assert Entry.objects.get(event="export").actor.startswith("bscco-")
    call_command("verify")
    assert head()[1] in capsys.readouterr().out


@pytest.mark.parametrize(
    ("sql", "named"),
    [
        (
            "UPDATE submissions_reportedvalue SET price = 5001 WHERE settlement_period = 7",
            ["Submission", "in period 7"],
        ),
        ("UPDATE submissions_submission SET late = TRUE", ["Submission"]),
        (
            "UPDATE submissions_storedfile SET content = "
            "(SELECT content FROM submissions_storedfile ORDER BY sha256 LIMIT 1)",
            ["Stored file"],
        ),
        ("UPDATE statements_threshold SET volume = 1", ["Statement"]),
        (
            "UPDATE runs_balancingperiod SET data = '{}' WHERE settlement_period = 2",
            ["Balancing version", "cannot be replayed"],
        ),
        ("DELETE FROM runs_runperiod WHERE settlement_period = 48", ["Run", "in period 48"]),
        ("UPDATE runs_run SET status = 'failed'", ["Run"]),
        ("UPDATE access_user SET organisation_id = 'bscco' WHERE username = 'api:saa'", ["User"]),
        (
            f"UPDATE audit_entry SET actor = 'x' WHERE number = {FIRST_SUBMISSION}",
            ["has been altered"],
        ),
        (
            f"DELETE FROM audit_entry WHERE number = {FIRST_SUBMISSION}",
            ["have been removed", "not in the audit trail"],
        ),
    ],
)
def test_verify_names_what_was_tampered_with(sql, named):
    alter(sql)
    found = list(problems())
    assert len(found) == len(named)
    assert all(words in problem for words, problem in zip(named, found, strict=True))
    with pytest.raises(CommandError):
        call_command("verify")


def test_a_trail_cut_short_is_found_from_a_hash_kept_elsewhere(run):
    signed_in("saa").get(f"/runs/{run.pk}/results/")
    number, kept = head()
    alter(f"DELETE FROM audit_entry WHERE number = {number}")
    assert ["cut short" in problem for problem in problems(kept)] == [True]


def test_a_worker_verifies_on_request():
    client = api("auditor")
    asked = client.post("/api/v1/oversight/verifications/").json()["id"]
    alter("UPDATE submissions_submission SET reason = 'x'")
    run_requested_verifications(timezone.now)
    assert len(client.get(f"/api/v1/oversight/verifications/{asked}/").json()["problems"]) == 1


@pytest.mark.parametrize(
    ("role", "provider", "folders"),
    [
        ("auditor", None, {"files", "receipts", "runs", "balancing", "statements"}),
        ("midp", "APXMIDP", {"files", "receipts", "statements"}),
        ("midp", "N2EXMIDP", {"statements"}),
    ],
)
def test_the_evidence_bundle_matches_its_manifest(role, provider, folders):
    answer = api(role, provider).get(f"/api/v1/oversight/evidence/?from={DAY}&to={DAY}")
    archive = zipfile.ZipFile(io.BytesIO(b"".join(answer)))
    hashes = json.loads(archive.read("manifest.json"))["files"]
    assert {name.split("/")[0] for name in hashes} == folders
    assert hashes == {name: hashlib.sha256(archive.read(name)).hexdigest() for name in hashes}
    assert (hashlib.sha256(report()).hexdigest() in hashes.values()) == ("files" in folders)
