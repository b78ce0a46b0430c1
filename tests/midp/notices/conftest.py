from ipaddress import ip_network

import pytest

from midp.notices.models import Webhook
from tests.journeys.receivers import MailServer, WebhookReceiver


@pytest.fixture
def receiver(settings):
    settings.WEBHOOK_NETWORKS = [ip_network("127.0.0.1/32")]
    with WebhookReceiver() as server:
        yield server


@pytest.fixture
def webhook(db, receiver):
    return Webhook.objects.create(organisation_id="saa", url=receiver.url)


@pytest.fixture
def mail_server(settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        settings.EMAIL_HOST_USER = ""
        settings.EMAIL_USE_TLS = settings.EMAIL_USE_SSL = False
        yield server
