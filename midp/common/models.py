"""The base of every table that is only ever added to."""

from typing import Any, NoReturn

from django.db import models


class Immutable(Exception):
    """Raised on an attempt to change or delete a record that must stay as it is."""


class AppendOnlyQuerySet(models.QuerySet[Any]):
    """A queryset whose `update` and `delete` raise Immutable."""

    def update(self, **kwargs: Any) -> NoReturn:
        raise Immutable(f"{self.model._meta.verbose_name_plural} are never changed")

    def delete(self) -> NoReturn:
        raise Immutable(f"{self.model._meta.verbose_name_plural} are never deleted")


class AppendOnly(models.Model):
    """A record that can be created, and never changed or deleted."""

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, **kwargs: Any) -> None:
        if not self._state.adding:
            raise Immutable(f"{self._meta.verbose_name_plural} are never changed")
        super().save(**(kwargs | {"force_insert": True}))

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise Immutable(f"{self._meta.verbose_name_plural} are never deleted")
