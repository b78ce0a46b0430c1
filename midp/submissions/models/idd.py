"""The IDD files that were answered, and where each provider's sequence stands."""

from django.db import models

from midp.access.models import Provider, User
from midp.common.findings import Finding
from midp.common.models import AppendOnly
from midp.submissions.models.receipts import Submission


class ResponseCode(models.IntegerChoices):
    """What the response to an IDD file says of it. Codes below 100 are refusals."""

    BAD_HEADER = 1, "Bad header"
    WRONG_RECIPIENT = 2, "Wrong recipient"
    UNEXPECTED_SEQUENCE = 3, "Unexpected sequence number"
    BAD_BODY = 4, "Bad body"
    BAD_FOOTER = 5, "Bad footer"
    WRONG_COUNT = 6, "Wrong record count"
    WRONG_CHECKSUM = 7, "Wrong checksum"
    RECEIVED = 100, "Received"
    DUPLICATE = 101, "Duplicate"


class IddExchange(AppendOnly):
    """One IDD file, accepted or not, and the response that it got."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+")
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    file_name = models.CharField(max_length=255)
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    received_at = models.DateTimeField()
    sequence = models.PositiveBigIntegerField(null=True)  # None if the header was unreadable.
    test = models.BooleanField()
    code = models.PositiveSmallIntegerField(choices=ResponseCode)
    response = models.TextField()
    findings = models.JSONField(default=list)
    submission = models.ForeignKey(
        Submission, models.PROTECT, null=True, related_name="idd_exchanges"
    )

    class Meta:
        ordering = ["-id"]
        verbose_name = "IDD exchange"

    def __str__(self) -> str:
        return f"IDD exchange {self.pk} with {self.provider_id}"

    @classmethod
    def visible_to(cls, user: User) -> models.QuerySet["IddExchange"]:
        """Return a provider's own exchanges, or all of them for any other user."""
        own = {"provider": user.provider_id} if user.provider_id else {}
        return cls.objects.filter(**own)

    @property
    def found(self) -> list[Finding]:
        """The stored findings, as Finding objects."""
        return [Finding.from_json(finding) for finding in self.findings]


class IddSequenceReset(AppendOnly):
    """The sequence number that staff have set for a provider's next IDD file."""

    provider = models.ForeignKey(Provider, models.PROTECT, related_name="+")
    expected = models.PositiveBigIntegerField("next sequence number")
    reason = models.TextField()
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+", editable=False)
    made_at = models.DateTimeField(editable=False)
    # The provider's last exchange before the reset. Times could be equal, so cannot order them.
    after = models.ForeignKey(
        IddExchange, models.PROTECT, null=True, related_name="+", editable=False
    )

    class Meta:
        ordering = ["-id"]
        verbose_name = "IDD sequence reset"

    def __str__(self) -> str:
        return f"{self.provider_id} continues from {self.expected}"
