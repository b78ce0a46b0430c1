from typing import Any

from rest_framework import serializers

from midp.common.api import FindingSerializer, InstantField, ModelSerializer
from midp.submissions.models import DayReport, Submission
from settlement.market_index import Status


class UploadSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(allow_empty_file=True, max_length=255)
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=2000, help_text="Needed to change a value."
    )
    dry_run = serializers.BooleanField(default=False, help_text="Check it and store nothing.")
    allow_gaps = serializers.BooleanField(
        default=False, help_text="Accept a first report that lacks some periods."
    )


class DayVersionSerializer(ModelSerializer):
    class Meta:
        model = DayReport
        fields = ["settlement_date", "version", "late"]


class ReceiptSerializer(ModelSerializer):
    sha256 = serializers.CharField(source="file_id")
    sent_by = serializers.CharField(allow_null=True)
    days = DayVersionSerializer(many=True)
    findings = FindingSerializer(many=True)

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


class UnstoredSerializer(serializers.Serializer[Any]):
    """A dry run, which has no id, or a repeat, which has the receipt that stands."""

    id = serializers.IntegerField(allow_null=True)
    sha256 = serializers.CharField()
    received_at = InstantField(allow_null=True)
    late = serializers.BooleanField()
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
