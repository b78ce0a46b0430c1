"""The Django app for oversight."""

from django.apps import AppConfig


class OversightConfig(AppConfig):
    """Declares at start-up what the audit trail hashes and what the change feed follows."""

    name = "midp.oversight"

    def ready(self) -> None:
        from midp.oversight import affected_days
        from midp.oversight.verification import audited_fields

        audited_fields.declare()
        affected_days.declare()
