"""The stored records of oversight: cases, monthly reports, verifications and the lease."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from midp.access.models import Organisation, Provider, User
from midp.common.fields import ExactDecimalField
from midp.common.models import AppendOnly
from midp.notices.models import PartyAddress
from midp.runs.models import Run
from midp.statements.models.days import validate_day
from settlement import calendar


class Case(models.Model):
    """An entry in a register. It is logged once and closed once, and the audit trail holds both."""

    description = models.TextField(max_length=4000)
    logged_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)
    logged_at = models.DateTimeField(editable=False)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", editable=False)
    closed_at = models.DateTimeField(null=True, editable=False)
    outcome = models.TextField(blank=True, editable=False)

    objects: models.Manager[Any] = models.Manager()

    class Meta:
        abstract = True
        ordering = ["-id"]

    def __str__(self) -> str:
        name = str(self._meta.verbose_name)
        return f"{name[0].upper()}{name[1:]} {self.pk}"


class CorrectiveAction(Case):
    """An action that the Panel requires after a BSC Audit Report (H5.6)."""

    reference = models.CharField("audit finding", max_length=100)
    owner = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    due_date = models.DateField(validators=[validate_day])


class AuthorityRequest(Case):
    """A request for information from the Authority (C3.6.1)."""

    reference = models.CharField("the Authority's reference", max_length=100)
    received_date = models.DateField("date received", validators=[validate_day])
    standing = models.BooleanField(
        "it is a standing request",
        default=False,
        help_text="Otherwise it is for one occasion (C3.6.2).",
    )
    party = models.CharField(
        "notify only this Party",
        max_length=200,
        blank=True,
        help_text="Only if the Authority has asked for that. Otherwise all are notified (C3.6.5).",
    )

    class Meta(Case.Meta):
        verbose_name = "Authority request"

    def clean(self) -> None:
        if self.party and not self.party_addresses():
            raise ValidationError({"party": "No Party of that name is in the distribution list."})

    def party_addresses(self) -> list[str]:
        """Return the email addresses of the one Party that is to be notified."""
        listed = PartyAddress.objects.filter(party__iexact=self.party)
        return list(listed.values_list("address", flat=True))


class Query(Case):
    """A question that a Party or another body has raised about a period or a run."""

    class Kind(models.TextChoices):
        STATEMENT = "statement_followed", "Whether the statement was followed"
        UNDERLYING = "underlying_data", "A provider's underlying data"

    kind = models.CharField("what it is about", max_length=20, choices=Kind, default=None)
    raised_by = models.CharField(max_length=200, help_text="The Party or other body.")
    provider = models.ForeignKey(Provider, models.PROTECT, null=True, blank=True, related_name="+")
    settlement_date = models.DateField("Settlement Day", validators=[validate_day])
    settlement_period = models.PositiveSmallIntegerField("Settlement Period", null=True, blank=True)
    run = models.ForeignKey(Run, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta(Case.Meta):
        verbose_name_plural = "queries"

    @property
    def may_be_trading_dispute(self) -> bool:
        """Whether it may be a Trading Dispute. One on underlying data never is (W1.3.2(c)(iv))."""
        return self.kind == self.Kind.STATEMENT

    def clean(self) -> None:
        day, period = self.settlement_date, self.settlement_period
        if self.kind == self.Kind.UNDERLYING and not self.provider_id:
            raise ValidationError({"provider": "Say whose data it is."})
        if day is None or not calendar.FIRST_DAY <= day <= calendar.LAST_DAY:
            return
        if period is None and self.run is None:
            raise ValidationError({"settlement_period": "Give a period or a run."})
        if period is not None and period not in calendar.periods(day):
            raise ValidationError({"settlement_period": f"{day} has no period {period}."})
        if self.run and self.run.settlement_date != day:
            raise ValidationError({"run": f"That run settles {self.run.settlement_date}."})


class MonthlyReport(AppendOnly):
    """One provider's month as it was issued (B6.1.2(g)). A changed figure gives a new revision."""

    month = models.DateField(help_text="Its first day.")
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+")
    revision = models.PositiveIntegerField()
    issued_at = models.DateTimeField()
    credits = ExactDecimalField(places=2)
    summary = models.TextField()
    # True if it was issued with only the summary's first paragraph, and so no service levels.
    opening_only = models.BooleanField(default=False)

    class Meta:
        ordering = ["-month", "provider_id", "-revision"]
        constraints = [
            models.UniqueConstraint(
                name="one_order_of_revisions", fields=["month", "provider", "revision"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.provider_id}'s report for {self.month:%B %Y}, revision {self.revision}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["MonthlyReport"]:
        """Select a provider's own reports, or every report for a user who is not a provider."""
        if user.provider_id:
            return cls.objects.filter(provider=user.provider_id)
        return cls.objects.all()


class IssuedMonth(models.Model):
    """A month whose report has gone out, and the last audit entry that its figures allow for."""

    month = models.DateField(primary_key=True)
    checked_entry = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"


class Verification(models.Model):
    """A check of the whole record, asked for on a page and done by a worker."""

    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    problems = models.JSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Verification {self.pk}"


class Lease(models.Model):
    """One row, held by the worker process that is doing the long jobs."""

    until = models.DateTimeField()

    def __str__(self) -> str:
        return f"Leased until {self.until}"
