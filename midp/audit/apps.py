"""The audit app's configuration, which connects its signals at start-up."""

from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "midp.audit"

    def ready(self) -> None:
        from midp.audit import accounts

        accounts.connect_signals()
