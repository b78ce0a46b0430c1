"""A file kept in the database, where it is backed up with the record that cites it."""

from django.conf import settings
from django.db import models

from midp.common.models import AppendOnly


class Document(AppendOnly):
    """An uploaded contract, amendment or representation, with its hash."""

    name = models.CharField(max_length=255)
    content = models.BinaryField()
    sha256 = models.CharField("SHA-256", max_length=64)
    stored_at = models.DateTimeField()
    stored_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return self.name
