"""A version of the Market Index Definition Statement (T1.5)."""

from django.conf import settings
from django.db import models
from django.db.models import Q

from midp.statements.models.days import validate_day
from midp.statements.models.sealing import Sealable


class Statement(Sealable):
    """Whether an approved version is in force depends on the day, so `Terms` works that out."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        APPROVED = "approved"

    statement_key = "pk"

    version = models.PositiveIntegerField(unique=True)
    title = models.CharField(max_length=200)
    status = models.CharField(max_length=16, choices=Status, default=Status.DRAFT, editable=False)
    methodology = models.TextField(
        help_text="The data and method by which providers determine Market Index Data (T1.5.2(b))."
    )
    drafted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    effective_date = models.DateField(null=True, editable=False, validators=[validate_day])
    approval_reference = models.CharField(max_length=200, blank=True, editable=False)
    # Two approvals can share an instant, so the order is kept apart from the time.
    approval_order = models.PositiveIntegerField(null=True, unique=True, editable=False)
    approved_at = models.DateTimeField("approval recorded at", null=True, editable=False)
    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name="approval recorded by",
        null=True,
        editable=False,
        related_name="+",
    )

    class Meta:
        base_manager_name = "objects"
        ordering = ["-version"]
        constraints = [
            models.CheckConstraint(
                name="statement_approval_is_whole_or_absent",
                condition=(
                    Q(
                        ~Q(approval_reference=""),
                        status="approved",
                        effective_date__isnull=False,
                        approval_order__isnull=False,
                        approved_at__isnull=False,
                    )
                    | Q(~Q(status="approved"), approval_order=None, approved_at=None)
                ),
            )
        ]

    def __str__(self) -> str:
        return f"Version {self.version}: {self.title}"

    @property
    def is_approved(self) -> bool:
        return self.status == self.Status.APPROVED
