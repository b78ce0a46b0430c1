import gzip
import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from midp.access import idempotency
from midp.access.models import KeptAnswer
from midp.access.tickets import ticket
from midp.oversight.api.report_schemas import SHAPES
from midp.runs.models import RuleChoice, Run
from midp.statements.starter import install_starter
from midp.submissions.models import Submission
from tests.factories import (
    DAY,
    api,
    balancing,
    clock_at,
    codes,
    finished_run,
    load,
    report,
    signed_in,
    submit,
)
from tests.midp.oversight.trades.test_trades import file as trades_file
from tests.workflows.acts import at, may, with_credits

RUN = {"settlement_date": str(DAY), "run_type": "SF"}
MID = f"/bmrs/api/v1/datasets/MID?from={DAY}&to={may(8)}"


@pytest.fixture(autouse=True)
def starter(db):
    install_starter(clock_at("2003-03-01T09:00Z"))


def post(client, path, body, key="one", form="json"):
    return client.post(f"/api/v1/{path}", body, form, headers={"Idempotency-Key": key})


def upload(client, content, key="one", **more):
    body = {"file": SimpleUploadedFile("r.csv", content), **more}
    return post(client, "submissions/", body, key, "multipart")


def send_period(period=5, price="61"):
    body = {"settlement_date": DAY, "settlement_period": period, "price": price, "volume": "90"}
    assert api("midp").post("/api/v1/period-data/", body, "json").status_code == 201


def test_a_refused_request_leaves_its_key_free():
    saa = api("saa")
    assert post(saa, "runs/", RUN).status_code == 409
    load()
    assert post(saa, "runs/", RUN).status_code == 202


def test_a_key_starts_one_run_and_is_kept_for_it_for_a_day():
    saa = api("saa")
    load()
    first, again = post(saa, "runs/", RUN), post(saa, "runs/", RUN)
    assert (first.status_code, first.content) == (again.status_code, again.content)
    assert (first.status_code, Run.objects.count()) == (202, 1)
    assert post(saa, "runs/", RUN | {"run_type": "R1"}).status_code == 422
    voided = post(api("bscco"), f"runs/{first.json()['id']}/void/", {"reason": "x"})
    assert voided.status_code == 201
    with at(timezone.now() + timedelta(hours=24, seconds=1)):
        assert post(saa, "runs/", RUN).json()["id"] != first.json()["id"]


def test_a_retried_report_does_not_undo_a_later_correction():
    midp = api("midp")
    first = upload(midp, report(), reason="x")
    upload(midp, report(values={1: ("60", "500")}), "two", reason="x")
    again = upload(midp, report(), reason="x")
    assert (again.status_code, again.json(), Submission.objects.count()) == (201, first.json(), 2)
    assert upload(midp, report(may(8)), reason="x").status_code == 422


def test_a_key_whose_holder_died_is_freed():
    midp = api("midp")
    upload(midp, report())
    KeptAnswer.objects.update(status=None)
    assert codes(upload(midp, report()).json()["findings"])[0] == "repeat"


def test_an_answer_that_holds_a_secret_is_never_kept():
    midp = api("midp")
    secret = post(midp, "tokens/", {"name": "x"}, "two").json()["token"]
    assert codes(post(midp, "tokens/", {"name": "x"}, "two").json()["findings"]) == [
        "answer_not_kept"
    ]
    assert not any(secret.encode() in bytes(each.body) for each in KeptAnswer.objects.all())


def test_a_key_is_held_for_as_long_as_its_first_request_lives(monkeypatch):
    monkeypatch.setattr(idempotency, "LONGEST_WAIT_SECONDS", 0)
    midp = api("midp")
    upload(midp, report())
    KeptAnswer.objects.update(status=None, claimed_at=timezone.now() - timedelta(minutes=6))
    first = KeptAnswer.objects.get()
    with ticket(f"key one of user {first.user_id}", first.claimed_at):
        assert codes(upload(midp, report()).json()["findings"]) == ["request_in_progress"]


@pytest.mark.parametrize(("organisation", "status"), [("auditor", 403), ("N2EXMIDP", 422)])
def test_nothing_is_replayed_to_someone_who_has_moved(organisation, status):
    midp = api("midp")
    assert upload(midp, report()).status_code == 201
    sender = KeptAnswer.objects.get().user
    sender.organisation_id = organisation
    sender.save()
    assert upload(midp, report()).status_code == status


def test_an_action_is_replayed_to_the_role_that_may_take_it():
    load()
    staff, path = api("bscco"), f"runs/{finished_run().pk}/void/"
    assert [post(staff, path, {"reason": "x"}).status_code for _ in range(2)] == [201, 201]


def test_the_end_of_a_run_is_announced_whether_it_completes_or_fails():
    load(balancing() | {"periods": [{**p, "bsad": {"ebva": "5"}} for p in balancing()["periods"]]})
    finished_run()
    RuleChoice.objects.create(from_date=DAY, rules="p305")
    finished_run(run_type="R1")
    notices = api("saa").get("/api/v1/notices/?kind=run_complete&after=0").json()["results"]
    assert [each["message"].partition(str(DAY))[2] for each in notices] == [
        " is complete. It is published.",
        " has failed.",
    ]
    kinds = [each["kind"] for each in api("bmra").get("/api/v1/changes/").json()["results"]]
    written = ["statement", "balancing", "run", "run", "publication", "rules", "run", "run"]
    assert kinds[: len(written)] == written
    assert set(kinds[len(written) :]) == {"market_index", "indicative"}  # The years since.


def test_balancing_data_reads_back_by_version_and_loads_again_unchanged():
    load()
    load(balancing(periods=[2], price="99"))
    saa, path = api("saa"), f"/api/v1/balancing/{DAY}/"
    held = saa.get(path).json()
    assert [each["offers"][0]["price"] for each in held["periods"][:3]] == ["80", "99", "80"]
    assert [len(each["periods"]) for each in held["versions"]] == [48, 1]
    assert saa.get(f"{path}?version=1").json()["periods"][1]["offers"][0]["price"] == "80"
    assert saa.put(path, held, "json").json()["created"] is False


@pytest.mark.parametrize("route", ["runs", "submissions", "notices"])
def test_lists_take_a_range_of_days(route):
    for day in (may(6), may(8)):
        submit(report(day, {1: ("5", "5")}), "2024-05-20T09:00Z")
        load(day=day)
        finished_run(day)

    def count(query):
        return api("saa").get(f"/api/v1/{route}/?{query}").json().get("count")

    assert count("from=2024-05-07&to=2024-05-07") == 0
    assert 0 < count("from=2024-05-07") == count("to=2024-05-07") == count("") / 2
    assert count("from=2024-05-08&to=2024-05-07") is None


def test_an_inability_notice_is_withdrawn_once_by_its_own_provider():
    body = {"cause": "x", "expected_at": "2099-01-01T00:00Z", "settlement_date": DAY}
    midp = api("midp")
    path = f"/inability-notices/{post(midp, 'inability-notices/', body).json()['id']}/withdraw/"
    assert api("midp", "N2EXMIDP").post(f"/api/v1{path}").status_code == 404
    assert "Withdrawn on" in signed_in("midp").post(path, follow=True).text
    assert midp.post(f"/api/v1{path}").status_code == 409
    assert midp.get("/api/v1/inability-notices/?open=true").json()["count"] == 0
    assert api("bmra").get("/api/v1/notices/").json()["results"][0]["kind"] == "inability_withdrawn"


@pytest.mark.parametrize(
    "path",
    [
        MID,
        f"/api/v1/market-index/{DAY}/",
        f"/api/v1/published/market-index/csv/?from={DAY}&to={DAY}",
    ],
)
def test_public_data_is_304_until_it_changes_and_comes_compressed(path):
    submit(report())
    with at("2024-05-20T09:00Z"):
        first = Client().get(path, headers={"Accept-Encoding": "gzip"})
        assert gzip.decompress(first.getvalue()) == Client().get(path).getvalue()
        unchanged = {"If-None-Match": first["ETag"]}
        assert Client().get(path, headers=unchanged).status_code == 304
        submit(report(values={9: ("60", "500")}), reason="x")
        assert Client().get(path, headers=unchanged).status_code == 200


def test_nothing_that_holds_a_secret_is_compressed():
    zipped = {"Accept-Encoding": "gzip"}
    token = api("saa").post("/api/v1/tokens/", {"name": "x" * 99}, "json", headers=zipped)
    assert "Content-Encoding" not in token
    assert "Content-Encoding" not in Client().get("/sign-in/", headers=zipped)


@pytest.mark.parametrize(
    ("accept", "query", "expected"),
    [
        ("text/csv", "", "text/csv"),
        ("text/xml", "", "application/xml"),
        ("text/csv", "&format=json", "application/json"),
        ("text/html,application/xml;q=0.9,*/*;q=0.8", "", "application/json"),
        ("text/plain", "", "application/json"),
    ],
)
def test_the_insights_routes_honour_accept(accept, query, expected):
    assert (
        Client().get(MID + query, headers={"Accept": accept})["Content-Type"].startswith(expected)
    )


def test_insights_gives_the_bmras_value_until_the_report_comes_and_settlement_never_does():
    def prices():
        rows = json.loads(Client().get(MID).getvalue())["data"]
        return [row["price"] for row in rows if row["settlementPeriod"] == 5]

    send_period()
    assert prices() == [61]
    assert Client().get(f"/api/v1/market-index/{DAY}/").json()["periods"][4]["market_price"] is None
    submit(report())
    assert prices() == [50]


@pytest.mark.parametrize(
    "page", [f"/days/APXMIDP/{DAY}/?", f"/data/market-index/?from={DAY}&to={DAY}&"]
)
def test_a_days_page_shows_it_as_it_stood(page):
    submit(report(values={9: ("61.25", "500")}), "2024-05-08T09:00Z")
    submit(report(values={9: ("62.75", "500")}), "2024-05-08T11:00Z", reason="x")
    client = signed_in("bscco")
    then = client.get(f"{page}as_of=2024-05-08T11:00").text  # UK time, so before the correction.
    assert ("61.25" in then, "62.75" in then) == (True, False)
    assert client.get(f"{page}as_of=2999-01-01T00:00").status_code == 400


def test_every_report_has_the_shape_that_is_declared_for_it():
    with_credits()
    submit(report(values={1: ("50", "30")}))
    send_period()
    load()
    finished_run()
    staff, days = api("bscco"), f"?from={DAY}&to={may(30)}&threshold=100"
    for name, shape in SHAPES.items():
        path = f"/api/v1/oversight/{name}/"
        asked = trades_file() | {"provider": "APXMIDP", "statement": 1}
        body = (staff.post(path, asked) if name == "trades" else staff.get(path + days)).json()
        checked = type(shape)(data=body)
        assert checked.is_valid(), checked.errors
        for key, value in body.items():
            field = checked.fields[key]
            rows = list(value.values()) if isinstance(value, dict) else value
            if hasattr(field, "child") and key != "notes":
                assert all(row.keys() <= field.child.fields.keys() for row in rows)


def test_no_body_in_the_document_is_a_bare_object():
    document = Client().get("/api/v1/schema/?format=json").json()

    def bare(value):
        if not isinstance(value, dict):
            return False
        untyped = not value.get("properties") and not value.get("additionalProperties")
        return (value.get("type") == "object" and untyped) or any(map(bare, value.values()))

    parts = document["paths"] | document["components"]["schemas"]
    assert [name for name, part in parts.items() if bare(part)] == []
