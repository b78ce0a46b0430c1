import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured

from midp.notices.delivery.deliver import deliver_due
from midp.notices.outbox import send_mail_to
from portal import settings as real
from tests.factories import clock_at
from tests.midp.notices.events import NOW


@pytest.fixture
def configured(monkeypatch, tmp_path):
    def read(**environment):
        for name, value in {"MIDP_HOME": str(tmp_path), "EMAIL_URL": "", **environment}.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(real.__file__)

    return read


@pytest.mark.parametrize("environment", [{}, {"MIDP_DEMO": "1", "EMAIL_URL": "smtp://127.0.0.1"}])
def test_mail_goes_to_files_by_default_and_in_the_demonstration(
    configured, environment, settings, tmp_path, db
):
    chosen = configured(**environment)
    settings.EMAIL_BACKEND = chosen["EMAIL_BACKEND"]
    settings.EMAIL_FILE_PATH = chosen["EMAIL_FILE_PATH"]
    send_mail_to("one@example.test", "Receipt", "Received.", key="1", now=NOW)
    deliver_due(clock_at(NOW))
    (file,) = (tmp_path / "mail").iterdir()
    assert "To: one@example.test" in file.read_text()


def test_the_mail_servers_url_gives_its_port_and_encryption(configured):
    chosen = configured(EMAIL_URL="smtp+tls://me:p%40ss@mail.example.test")
    names = ("EMAIL_PORT", "EMAIL_USE_TLS", "EMAIL_HOST_PASSWORD")
    assert [chosen[name] for name in names] == [587, True, "p@ss"]


@pytest.mark.parametrize("name", ["EMAIL_URL", "MIDP_WEBHOOK_NETWORKS"])
def test_a_bad_setting_is_named(configured, name):
    with pytest.raises(ImproperlyConfigured, match=name):
        configured(**{name: "nonsense"})
