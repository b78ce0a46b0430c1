"""Add changes to standing data, which staff edit, to the audit trail.

It has many ways in, so signals catch each change as it is saved.
"""

from django.db.models import Model
from django.db.models.signals import post_delete, post_save, pre_delete, pre_save
from django.utils import timezone

from midp.audit import trail
from midp.audit.models import Event


def audited_on_save(model: type[Model], fields: str) -> None:
    """Add an audit entry with a hash of these fields whenever a record is saved or deleted.

    As with `trail.audited`, never alter the fields of a declaration.
    """
    trail.audited(model, fields)
    pre_save.connect(check_for_tampering, model)
    pre_delete.connect(check_for_tampering, model)
    post_save.connect(_saved, model)
    post_delete.connect(_deleted, model)


def check_for_tampering(
    instance: Model, raw: bool = False, update_fields: frozenset[str] | None = None, **_: object
) -> None:
    """Before a save or deletion, record whether the row was altered outside the audit trail.

    New records, fixtures and the time of a sign-in are passed over.
    """
    if instance.pk and not raw and update_fields != {"last_login"}:
        trail.record_any_tampering(instance, timezone.now())


def _saved(instance: Model, created: bool, raw: bool, **_: object) -> None:
    if not raw:
        _record(instance, "added" if created else "changed")


def _deleted(instance: Model, **_: object) -> None:
    _record(instance, "deleted")


def _record(instance: Model, done: str) -> None:
    name = str(instance._meta.verbose_name)
    description = f"{name[0].upper()}{name[1:]} {instance.pk} was {done}: {instance}."
    trail.record(
        Event.ADMINISTRATION,
        description,
        now=timezone.now(),
        about=instance,
        removed=done == "deleted",
    )
