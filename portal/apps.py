from importlib import import_module

from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        # Binds shared tasks to our broker. The usual place, portal/__init__.py, would make
        # `price` and `validate` load Celery.
        import_module("portal.celery")
