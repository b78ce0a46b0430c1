"""A statement's naming of a Market Index Data Provider (T1.5.2(a))."""

from django.db import models

from midp.access.models import Provider
from midp.statements.models.sealing import Sealable
from midp.statements.models.statement import Statement


class Nomination(Sealable):
    statement = models.ForeignKey(Statement, models.CASCADE, related_name="nominations")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="nominations")

    class Meta:
        base_manager_name = "objects"
        ordering = ["provider_id"]
        constraints = [
            models.UniqueConstraint(
                name="provider_nominated_once", fields=["statement", "provider"]
            )
        ]

    def __str__(self) -> str:
        return self.provider_id
