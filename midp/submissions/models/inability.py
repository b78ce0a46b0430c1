"""Notices of inability to submit (T1.5A.4(a))."""

from datetime import date, datetime

from django.db import models

from midp.access.models import Provider, User
from midp.common.findings import name_periods
from midp.common.models import AppendOnly
from midp.submissions.models.receipts import Channel, Feed, Submission
from settlement import calendar


class InabilityNotice(AppendOnly):
    """A provider's notice that a span of periods will be late (T1.5A.4(a)). It excuses no miss."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="inability_notices")
    cause = models.TextField()
    expected_at = models.DateTimeField()
    feeds = models.JSONField()
    settlement_date = models.DateField()
    first_period = models.PositiveSmallIntegerField()
    last_date = models.DateField()
    last_period = models.PositiveSmallIntegerField()
    channel = models.CharField(max_length=8, choices=Channel)
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    received_at = models.DateTimeField()

    OPEN = models.Q(closure=None, withdrawal=None)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(
                name="inability_runs_forwards",
                condition=models.Q(last_date__gt=models.F("settlement_date"))
                | models.Q(
                    last_date=models.F("settlement_date"), last_period__gte=models.F("first_period")
                ),
            )
        ]

    def __str__(self) -> str:
        return f"Inability notice {self.pk} from {self.provider_id}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["InabilityNotice"]:
        """Return a provider's own notices, or all of them for any other user."""
        own = {"provider": user.provider_id} if user.provider_id else {}
        return cls.objects.filter(**own).select_related(
            "sent_by", "closure__submission", "withdrawal"
        )

    @property
    def closed_at(self) -> datetime | None:
        return self.closure.submission.received_at if hasattr(self, "closure") else None

    @property
    def withdrawn_at(self) -> datetime | None:
        return self.withdrawal.recorded_at if hasattr(self, "withdrawal") else None

    @property
    def affected(self) -> str:
        """The span in words, such as "periods 3-9 of 2024-05-07 (daily report)"."""
        if self.settlement_date == self.last_date:
            span = f"{name_periods(self.periods_on(self.last_date))} of {self.last_date}"
        else:
            span = (
                f"period {self.first_period} of {self.settlement_date} to "
                f"period {self.last_period} of {self.last_date}"
            )
        return f"{span} ({' and '.join(Feed(feed).label.lower() for feed in self.feeds)})"

    def periods_on(self, day: date) -> range:
        """Return the periods that the notice covers on one of its days."""
        first = self.first_period if day == self.settlement_date else 1
        last = self.last_period if day == self.last_date else calendar.period_count(day)
        return range(first, last + 1)


class InabilityClosure(AppendOnly):
    """The submission that brought the last of the data which a notice said would be late."""

    notice = models.OneToOneField(InabilityNotice, models.PROTECT, related_name="closure")
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"Inability notice {self.notice_id} closed by submission {self.submission_id}"


class InabilityWithdrawal(AppendOnly):
    """The withdrawal of an inability notice that was still open."""

    notice = models.OneToOneField(InabilityNotice, models.PROTECT, related_name="withdrawal")
    reason = models.TextField(blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Withdrawal of inability notice {self.notice_id}"
