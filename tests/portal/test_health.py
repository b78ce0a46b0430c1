"""A process that cannot do its work says so, and does none of it."""

import errno
import tempfile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from midp.submissions.models import Submission, Watch
from midp.submissions.tasks import sweep_deadlines
from portal.operations.backups import back_up
from portal.operations.database import migrate
from tests.factories import api, codes, report
from tests.midp.conftest import starter

__all__ = ["starter"]
pytestmark = pytest.mark.usefixtures("starter")


def ahead():
    MigrationRecorder(connection).record_applied("submissions", "9999_of_a_later_version")


def behind():
    MigrationRecorder(connection).record_unapplied("access", "0004_tickets")


@pytest.mark.parametrize("change", [ahead, behind])
def test_on_another_versions_schema_everything_is_503_and_nothing_is_written(client, change):
    provider = api("midp")
    assert client.get("/healthz").status_code == 200
    change()
    sent = provider.post("/api/v1/submissions/", {"file": SimpleUploadedFile("r.csv", report())})
    assert (sent.status_code, codes(sent.json()["findings"])) == (503, ["schema_mismatch"])
    assert {client.get(path).status_code for path in ("/", "/healthz", "/readyz")} == {503}
    assert client.get("/healthz").json() == {"status": "schema mismatch"}
    sweep_deadlines()
    assert not Submission.objects.exists()
    assert not Watch.objects.exclude(swept_at=None).exists()


def test_a_health_check_makes_one_query(client, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert client.get("/healthz").status_code == 200


def test_what_an_app_that_we_do_not_use_has_left_behind_is_no_mismatch(client):
    MigrationRecorder(connection).record_applied("stranger", "0001_initial")
    assert client.get("/healthz").status_code == 200


def test_an_earlier_version_will_not_start_on_a_later_database():
    ahead()
    with pytest.raises(CommandError, match="later version"):
        migrate()


def test_an_earlier_version_will_not_back_up_a_later_database(tmp_path):
    ahead()
    with pytest.raises(CommandError, match="later version"):
        back_up(tmp_path / "backup.zip")


def test_a_full_disk_fails_readiness_but_the_portal_still_answers(client, monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, "No space left on device")

    sweep_deadlines()
    assert client.get("/readyz").status_code == 200
    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    ready = client.get("/readyz")
    assert (ready.status_code, ready.json()["disk"]) == (503, False)
    assert client.get("/healthz").status_code == 200
