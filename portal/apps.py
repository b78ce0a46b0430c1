"""What every process of the portal does once Django has loaded."""

from django.apps import AppConfig
from django.core import checks

from portal.operations import mail_warning


class PortalConfig(AppConfig):
    """The project's own app, which warns at start-up of a mail password sent in clear."""

    name = "portal"

    def ready(self) -> None:
        checks.register(mail_warning.check, checks.Tags.security, deploy=True)
        mail_warning.log_once()
