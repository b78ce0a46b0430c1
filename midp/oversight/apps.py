from django.apps import AppConfig


class OversightConfig(AppConfig):
    name = "midp.oversight"

    def ready(self) -> None:
        from midp.oversight import feed
        from midp.oversight.verification import vouched

        vouched.declare()
        feed.declare()
