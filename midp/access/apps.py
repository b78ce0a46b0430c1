"""The access app's configuration, and the organisations that every database starts with."""

from typing import Any

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate, pre_save

CENTRAL_BODIES = {
    "bscco": "BSCCo",
    "saa": "SAA",
    "bmra": "BMRA",
    "transmission": "Transmission Company",
    "auditor": "BSC Auditor",
}


def add_central_bodies(sender: AppConfig, using: str, **kwargs: Any) -> None:
    """Create, after a migration, any missing organisation for a role other than provider."""
    try:
        organisation = kwargs.get("apps", apps).get_model("access", "Organisation")
    except LookupError:
        return  # Migrated back to nothing.
    for role, name in CENTRAL_BODIES.items():
        organisation.objects.using(using).get_or_create(id=role, role=role, defaults={"name": name})


class AccessConfig(AppConfig):
    name = "midp.access"
    verbose_name = "Organisations and access"

    def ready(self) -> None:
        from midp.access import deactivation

        post_migrate.connect(add_central_bodies, sender=self)
        pre_save.connect(deactivation.end_access, self.get_model("User"))
