from django.apps import AppConfig


class OversightConfig(AppConfig):
    name = "midp.oversight"

    def ready(self) -> None:
        from midp.oversight import affected_days
        from midp.oversight.verification import audited_fields

        audited_fields.declare()
        affected_days.declare()
