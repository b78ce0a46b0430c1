"""A version of the Market Index Definition Statement (T1.5)."""

from decimal import Decimal

from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models
from django.db.models import F, Q

from midp.common.models import Immutable
from midp.statements.models.days import validate_day
from midp.statements.models.sealing import Sealable
from settlement.methodology import Methodology, Origin

ORIGINS = [
    (Origin.PERIOD_START.value, "The start of the Settlement Period"),
    (Origin.GATE_CLOSURE.value, "Gate Closure"),
]


# A short row of exact numbers is kept as it is typed: "1, 1, 0.5, 0".
_NUMBER = r"[0-9]{1,4}(\.[0-9]{1,6})?"


validate_numbers = RegexValidator(
    rf"\A{_NUMBER}( *, *{_NUMBER})*\Z",
    "Enter numbers of zero or more, separated by commas, such as 1, 0.5, 0.",
)


def read_numbers(text: str) -> tuple[Decimal, ...]:
    """Read numbers that are separated by commas, such as "1, 0.5, 0"."""
    return tuple(map(Decimal, text.split(","))) if text else ()


class Statement(Sealable):
    """One version of the statement, at any stage from draft to approved.

    Whether an approved version is in force depends on the day, so `Terms` works that out.
    """

    class Status(models.TextChoices):
        DRAFT = "draft"
        CONSULTATION = "consultation", "In consultation"
        DETERMINED = "determined", "Determined by the Panel"
        APPROVED = "approved"

    statement_key = "pk"

    version = models.PositiveIntegerField(unique=True)
    title = models.CharField(max_length=200)
    status = models.CharField(max_length=16, choices=Status, default=Status.DRAFT, editable=False)
    methodology = models.TextField(
        help_text="The data and method by which providers determine Market Index Data (T1.5.2(b))."
    )
    timeband_origin = models.CharField(
        "timebands count back from",
        max_length=16,
        choices=ORIGINS,
        default=Origin.PERIOD_START.value,
    )
    timeband_ends = models.CharField(
        "timebands end (hours)",
        max_length=200,
        default="",
        validators=[validate_numbers],
        help_text="Nearest first, separated by commas. 1, 2, 4 makes the bands 0-1, 1-2 and 2-4.",
    )
    copied_from = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="+"
    )
    drafted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, editable=False, related_name="+"
    )
    closing_date = models.DateField("consultation closes", null=True, editable=False)
    determination_date = models.DateField(null=True, editable=False)
    determination_reference = models.CharField(max_length=200, blank=True, editable=False)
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
            ),
            models.CheckConstraint(
                name="statement_not_approved_by_its_drafter",
                condition=~Q(approved_by=F("drafted_by")),
            ),
            models.CheckConstraint(
                name="statement_consultation_has_a_closing_date",
                condition=~Q(status="consultation", closing_date=None),
            ),
            models.CheckConstraint(
                name="statement_determination_is_whole",
                condition=~Q(status="determined")
                | Q(
                    ~Q(determination_reference=""),
                    closing_date__isnull=False,
                    determination_date__isnull=False,
                    effective_date__isnull=False,
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"Version {self.version}: {self.title}"

    @property
    def is_approved(self) -> bool:
        return self.status == self.Status.APPROVED

    @property
    def is_starter(self) -> bool:
        """Whether it is the starter statement, the one version that no person approved."""
        return self.approval_order == 1 and self.approved_by_id is None

    @property
    def is_sealed(self) -> bool:
        """Whether its content is fixed, as it is from the Panel's determination onwards."""
        return self.status in (self.Status.DETERMINED, self.Status.APPROVED)

    def methodology_data(self) -> Methodology:
        """Return the timebands and products in the form that `settlement` uses.

        It makes one query, unless `products` was prefetched.
        """
        return Methodology(
            Origin(self.timeband_origin),
            read_numbers(self.timeband_ends),
            tuple(product.as_data() for product in self.products.all()),
        )

    def move_to(self, status: Status, **record: object) -> None:
        """Change the status, and set the fields in `record`, even if the version is determined.

        This is the one write that sealing does not refuse. It raises Immutable for an approved
        version.
        """
        unguarded: models.QuerySet[Statement] = models.QuerySet(Statement)
        stored = unguarded.filter(pk=self.pk).exclude(status=self.Status.APPROVED)
        if not stored.update(status=status, **record):
            raise Immutable(f"{self} is approved. Draft a new version instead.")
        self.refresh_from_db()
