from decimal import Decimal
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from midp.common.api.base import (
    FindingSerializer,
    InstantField,
    ModelSerializer,
    SettlementDateField,
)
from midp.statements.governing import Terms
from midp.submissions.models import DayReport, Feed, IddExchange, InabilityNotice, Submission
from midp.submissions.obligations.lateness import Lateness
from settlement.market_index import Status


class UploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(allow_empty_file=True, max_length=255)
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=2000, help_text="Needed to change a value."
    )
    settlement_date = SettlementDateField(
        default=None, help_text="For a file with no dates. Otherwise, take this day's rows alone."
    )
    sheet = serializers.CharField(
        default="", allow_blank=True, max_length=100, help_text="Which sheet, if several fit."
    )
    dry_run = serializers.BooleanField(default=False, help_text="Check it and store nothing.")
    allow_gaps = serializers.BooleanField(
        default=False, help_text="Accept a first report that lacks some periods."
    )


class CellField(serializers.CharField):
    """A JSON string or number, as text for the checks that a file's cells get."""

    def to_internal_value(self, data: Any) -> str:
        if isinstance(data, Decimal):
            # Written out in full, a huge exponent would fill the memory.
            data = format(data, "f") if abs(data.adjusted()) < 30 else str(data)
        return super().to_internal_value(data)


class PeriodDataSerializer(serializers.Serializer[Any]):
    settlement_date = CellField(help_text="YYYY-MM-DD.")
    settlement_period = CellField(help_text="A whole number, from 1.")
    price = CellField(help_text="£/MWh, as a string or a number.")
    volume = CellField(help_text="MWh, as a string or a number.")
    provider = serializers.CharField(required=False, help_text="If given, it must be the caller.")
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=2000, help_text="Needed to change a value."
    )


class FeedSerializer(serializers.Serializer[Any]):
    feed = serializers.ChoiceField(Feed.choices, default=Feed.DAILY.value)


class GiveInabilitySerializer(serializers.Serializer[Any]):
    cause = serializers.CharField(max_length=2000)
    expected_at = InstantField(help_text="When the data is expected. UTC unless it has an offset.")
    feeds = serializers.ListField(
        child=serializers.ChoiceField(Feed.choices), required=False, help_text="Default: both."
    )
    settlement_date = SettlementDateField(help_text="The first day affected.")
    first_period = serializers.IntegerField(required=False, help_text="Default: 1.")
    last_date = SettlementDateField(required=False, help_text="Default: the first day.")
    last_period = serializers.IntegerField(required=False, help_text="Default: the day's last.")


class InabilitySerializer(ModelSerializer):
    sent_by = serializers.CharField()
    feeds = serializers.ListField(child=serializers.ChoiceField(Feed.choices))
    closed_at = InstantField(allow_null=True, help_text="When the last of the data arrived.")

    class Meta:
        model = InabilityNotice
        fields = [
            "id",
            "provider",
            "cause",
            "expected_at",
            "feeds",
            "settlement_date",
            "first_period",
            "last_date",
            "last_period",
            "channel",
            "sent_by",
            "received_at",
            "closed_at",
        ]


def _lateness(serializer: serializers.Serializer[Any]) -> Lateness:
    """Worked out once for a whole list."""
    shared = serializer.context
    if "lateness" not in shared:
        shared["lateness"] = Lateness(Terms.load(), timezone.now())
    return shared["lateness"]


class DayVersionSerializer(ModelSerializer):
    late = serializers.SerializerMethodField()

    class Meta:
        model = DayReport
        fields = ["settlement_date", "version", "late"]

    def get_late(self, report: DayReport) -> bool:
        return _lateness(self).of_version(report)


class ReceiptSerializer(ModelSerializer):
    sha256 = serializers.CharField(source="file_id")
    sent_by = serializers.CharField(allow_null=True)
    late = serializers.SerializerMethodField(help_text="Allowing for holidays added since.")
    days = DayVersionSerializer(many=True)
    findings = serializers.SerializerMethodField()

    def get_late(self, receipt: Submission) -> bool:
        return _lateness(self).of_receipt(receipt)

    @extend_schema_field(FindingSerializer(many=True))
    def get_findings(self, receipt: Submission) -> list[dict[str, Any]]:
        return [finding.as_json() for finding in _lateness(self).warnings(receipt)]

    class Meta:
        model = Submission
        fields = [
            "id",
            "provider",
            "feed",
            "channel",
            "file_name",
            "sha256",
            "sent_by",
            "received_at",
            "late",
            "reason",
            "days",
            "findings",
        ]


class IddExchangeSerializer(ModelSerializer):
    findings = FindingSerializer(many=True)

    class Meta:
        model = IddExchange
        exclude = ["sent_by"]


class IddAnswerSerializer(ModelSerializer):
    class Meta:
        model = IddExchange
        fields = ["id", "code", "response"]


class NewReceiptSerializer(ReceiptSerializer):
    idd = IddAnswerSerializer(required=False, help_text="For an IDD file.")

    class Meta(ReceiptSerializer.Meta):
        fields = [*ReceiptSerializer.Meta.fields, "idd"]


class RefusedReportSerializer(serializers.Serializer[Any]):
    findings = FindingSerializer(many=True)
    idd = IddAnswerSerializer(required=False, help_text="For an IDD file.")


class UnstoredSerializer(serializers.Serializer[Any]):
    """A dry run or test file, which has no id, or a repeat, which has the receipt that stands."""

    id = serializers.IntegerField(allow_null=True)
    sha256 = serializers.CharField()
    received_at = InstantField(allow_null=True)
    late = serializers.BooleanField()
    idd = IddAnswerSerializer(required=False, help_text="For an IDD file.")
    findings = FindingSerializer(many=True)


class ContributionSerializer(serializers.Serializer[Any]):
    provider = serializers.CharField()
    price = serializers.CharField(help_text="Effective £/MWh.")
    volume = serializers.CharField(help_text="Effective MWh.")
    status = serializers.ChoiceField(list(Status))
    clause = serializers.CharField(allow_null=True, help_text="The clause that made it zero.")
    threshold = serializers.CharField()


class EffectivePeriodSerializer(serializers.Serializer[Any]):
    settlement_period = serializers.IntegerField()
    market_price = serializers.CharField(allow_null=True)
    providers = ContributionSerializer(many=True)


class MarketIndexDaySerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField()
    periods = EffectivePeriodSerializer(many=True)


class CalendarPeriodSerializer(serializers.Serializer[Any]):
    settlement_period = serializers.IntegerField()
    start = InstantField()
    end = InstantField()
    gate_closure = InstantField()


class CalendarDaySerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField()
    period_count = serializers.IntegerField()
    business_day = serializers.BooleanField()
    daily_report_deadline = InstantField(help_text="The first instant that is late.")
    periods = CalendarPeriodSerializer(many=True)
