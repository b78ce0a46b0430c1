"""Refusing every write through Django to a statement, or its parts, once it is sealed.

A version is sealed from the Panel's determination onwards, unless it is sent back.
"""

from collections.abc import Iterable
from typing import Any, ClassVar

from django.apps import apps
from django.db import models, transaction

from midp.common.models import Immutable


def _require_editable(statement_ids: Iterable[int | None]) -> None:
    """Lock these statements, and raise Immutable if any of them is sealed."""
    # The row lock makes an edit and an approval take turns, so nothing slips in unchecked.
    statements = apps.get_model("statements", "Statement").objects.filter(pk__in=statement_ids)
    for statement in statements.select_for_update():
        if statement.is_approved:
            raise Immutable(f"{statement} is approved. Draft a new version instead.")
        if statement.is_sealed:
            raise Immutable(f"The Panel has determined {statement}. Send it back to change it.")


class SealableQuerySet(models.QuerySet[Any]):
    """A queryset whose bulk writes raise Immutable if they would touch a sealed statement."""

    def statement_ids(self) -> list[int]:
        """Return the id of the statement that each row belongs to."""
        return list(self.values_list(self.model.statement_key, flat=True))

    @transaction.atomic
    def update(self, **kwargs: Any) -> int:
        if kwargs.keys() & {"statement", "statement_id"}:
            raise Immutable("A part cannot be moved to another statement.")
        _require_editable(self.statement_ids())
        return super().update(**kwargs)

    @transaction.atomic
    def delete(self) -> tuple[int, dict[str, int]]:
        _require_editable(self.statement_ids())
        return super().delete()

    @transaction.atomic
    def bulk_create(self, objs: Iterable[Any], *args: Any, **kwargs: Any) -> list[Any]:
        if kwargs.get("update_conflicts"):
            raise Immutable("An upsert could overwrite an approved statement.")
        rows = list(objs)
        _require_editable([getattr(row, self.model.statement_key) for row in rows])
        return super().bulk_create(rows, *args, **kwargs)


class Sealable(models.Model):
    """A statement or one of its parts, which cannot be saved or deleted while it is sealed.

    A subclass must set `base_manager_name = "objects"`, so that related managers are guarded too.
    """

    statement_key: ClassVar[str] = "statement_id"  # The attribute that holds the statement's id.

    objects = SealableQuerySet.as_manager()

    class Meta:
        abstract = True

    @transaction.atomic
    def save(self, **kwargs: Any) -> None:
        self._require_unsealed()
        super().save(**kwargs)

    @transaction.atomic
    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self._require_unsealed()
        return super().delete(*args, **kwargs)

    def _require_unsealed(self) -> None:
        """Raise Immutable if the statement that this belongs to, or is moving to, is sealed.

        It asks the database, as this object may have been read before the statement was sealed.
        """
        stored = SealableQuerySet(type(self)).filter(pk=self.pk).statement_ids()
        _require_editable([*stored, getattr(self, self.statement_key)])
