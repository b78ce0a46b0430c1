"""The Panel's determination seals a statement and its parts against every write in Django."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django.apps import apps
from django.db import models, transaction

from midp.common.models import Immutable


def _require_editable(statement_ids: Iterable[Any]) -> None:
    # The row lock makes an edit and an approval take turns, so nothing slips in unchecked.
    statements = apps.get_model("statements", "Statement").objects.filter(pk__in=statement_ids)
    for statement in statements.select_for_update():
        if statement.is_approved:
            raise Immutable(f"{statement} is approved. Draft a new version instead.")
        if statement.is_sealed:
            raise Immutable(f"The Panel has determined {statement}. Send it back to change it.")


class SealableQuerySet(models.QuerySet[Any]):
    def statement_ids(self) -> list[int]:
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
    """A subclass sets `base_manager_name = "objects"`, which related managers write through."""

    statement_key: ClassVar[str] = "statement_id"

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
        """Asks the database, as this object may have been read before the approval."""
        stored = SealableQuerySet(type(self)).filter(pk=self.pk).statement_ids()
        _require_editable([*stored, getattr(self, self.statement_key)])
