from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "midp.audit"

    def ready(self) -> None:
        from midp.audit import accounts

        accounts.connect_signals()
