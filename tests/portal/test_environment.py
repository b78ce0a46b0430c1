import os
import runpy
import ssl
from unittest import mock

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection

import portal.settings


@pytest.fixture
def read(tmp_path):
    def settings(**given):
        with mock.patch.dict(os.environ, {"MIDP_HOME": str(tmp_path), **given}, clear=True):
            return runpy.run_path(portal.settings.__file__)

    return settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MIDP_REQUIRE_TOTP", "required"),
        ("MIDP_HTTPS", "ture"),
        ("MIDP_PROXIES", "-1"),
        ("MIDP_WEB_PROCESSES", "0"),
        ("MIDP_RATE_API", "lots"),
        ("MIDP_LOG_LEVEL", "loud"),
        ("MIDP_ALLOWED_HOSTS", "https://a.example"),
        ("MIDP_BASE_URL", "a.example"),
        ("EMAIL_URL", "smtp://me:hunter2@mail.example?EMAIL_USE_TLS=1"),
        ("EMAIL_URL", "smtp+tls://me:hunter2#x@mail.example"),
        ("DATABASE_URL", "postgresql://me:hunter2/x@db.example/midp"),
        ("DATABASE_URL", "postgresql://me:123/hunter2@db.example/midp"),
        ("DATABASE_URL", "mysql://me:hunter2@db.example/midp"),
        ("REDIS_URL", "redis://:hunter2?x@queue.example/0"),
        ("REDIS_URL", "redis://:hunter2@queue.example/0?ssl_cert_reqs=required"),
        ("REDIS_URL", "sentinel://:hunter2@queue.example"),
    ],
)
def test_a_bad_setting_stops_the_portal_with_one_line_and_no_secret(read, name, value):
    with pytest.raises(ImproperlyConfigured, match=rf"\A{name} .*\Z") as raised:
        read(**{name: value})
    assert "hunter2" not in str(raised.value)
    assert raised.value.__suppress_context__


def test_the_secret_key_is_used_exactly_as_given(read):
    assert read(MIDP_SECRET_KEY="$HOME and more")["SECRET_KEY"] == "$HOME and more"


def test_a_blank_flag_takes_its_default(read):
    assert read(MIDP_REQUIRE_TOTP="")["REQUIRE_TOTP"] is True


def test_the_listed_hosts_and_the_base_urls_host_are_allowed(read):
    settings = read(MIDP_ALLOWED_HOSTS="a.example, b.example", MIDP_BASE_URL="https://c.example/")
    assert settings["ALLOWED_HOSTS"][-3:] == ["a.example", "b.example", "c.example"]


def test_a_database_password_is_percent_decoded(read):
    settings = read(DATABASE_URL="postgresql://me:a%2Fb@db.example/midp?sslmode=verify-full")
    assert settings["DATABASES"]["default"]["PASSWORD"] == "a/b"


def test_a_mail_url_gives_its_password_and_its_encryption(read):
    settings = read(EMAIL_URL="smtp+tls://me:a%40b@mail.example")
    assert (settings["EMAIL_HOST_PASSWORD"], settings["EMAIL_USE_TLS"]) == ("a@b", True)


def test_redis_over_tls_checks_the_certificate_by_default(read):
    tls = Connection(read(REDIS_URL="rediss://queue.example/0")["CELERY_BROKER_URL"]).ssl
    assert (tls["ssl_cert_reqs"], tls["ssl_check_hostname"]) == (ssl.CERT_REQUIRED, True)
