"""What every process of the portal does once Django has loaded."""

from django.apps import AppConfig
from django.core import checks

from portal.operations import mail_warning


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        checks.register(mail_warning.check, checks.Tags.security, deploy=True)
        mail_warning.log_once()
