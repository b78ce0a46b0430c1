from concurrent.futures import ThreadPoolExecutor

from django.conf import settings

from portal.celery import app
from portal.home import secret_key


def test_racing_starts_agree_on_one_private_key(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        (key,) = set(pool.map(secret_key, [tmp_path] * 8))
    (path,) = tmp_path.iterdir()
    assert len(key) >= 50
    assert path.stat().st_mode & 0o777 == 0o600


def test_each_folder_has_a_key_of_its_own(tmp_path_factory):
    assert secret_key(tmp_path_factory.mktemp("a")) != secret_key(tmp_path_factory.mktemp("b"))


def test_every_scheduled_task_exists():
    app.autodiscover_tasks(settings.INSTALLED_APPS, force=True)
    assert {entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()} <= set(app.tasks)


def test_health_is_good_when_the_database_answers(client, db):
    assert client.get("/healthz").json() == {"status": "ok"}


def test_an_unknown_host_name_is_refused(client, db):
    assert client.get("/healthz", headers={"Host": "elsewhere.example"}).status_code == 400
