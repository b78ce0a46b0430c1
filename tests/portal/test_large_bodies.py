import pytest
from django.test import Client

from midp.reading import large_files, limits
from tests.factories import api, signed_in

LARGE = {"pasted": "x" * 200}


@pytest.mark.parametrize(
    ("sender", "path", "status", "takes_turn"),
    [
        (lambda: signed_in("midp"), "/submissions/new/", 400, True),
        (lambda: api("midp"), "/api/v1/submissions/", 400, True),
        (Client, "/submissions/new/", 302, False),
        (Client, "/api/v1/submissions/", 401, False),
    ],
)
def test_a_large_body_takes_the_turn_unless_it_is_a_strangers_submission(
    sender, path, status, takes_turn, db, monkeypatch
):
    taken = []
    monkeypatch.setattr(limits, "ORDINARY_UPLOAD", 100)
    monkeypatch.setattr(large_files, "take_turn", lambda: taken.append(True))
    assert (sender().post(path, LARGE).status_code, bool(taken)) == (status, takes_turn)
