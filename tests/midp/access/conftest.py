import socket

import pytest
from django.core.cache import cache

from tests import factories
from tests.midp.access.people import PASSWORD


@pytest.fixture
def clock(time_machine):
    """Time stands still, 20 seconds into a minute, until a test shifts it."""
    time_machine.move_to(factories.clock_at("2024-05-08T09:00:20Z")(), tick=False)
    cache.clear()
    return time_machine


@pytest.fixture
def person(db, clock):
    def make(role="midp"):
        user = factories.user(role)
        user.set_password(PASSWORD)
        user.save()
        return user

    return make


@pytest.fixture
def mail_is_down(settings):
    """The mail server's port is one that this test holds and does not listen on."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = held.getsockname()
        yield
