"""Serializers for submissions, receipts, inability notices, market data and the calendar.

Many only describe an answer for OpenAPI, while its view builds the JSON itself.
"""

from decimal import Decimal
from functools import cached_property
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from midp.common.api.base import (
    AsOfField,
    FindingSerializer,
    InstantField,
    ModelSerializer,
    RangeSerializer,
)
from midp.common.api.requests import with_fields_of
from midp.statements.governing import Terms
from midp.submissions.api.readings import ChoicesSerializer, ReadingSerializer
from midp.submissions.models import DayReport, Feed, IddExchange, InabilityNotice, Submission
from midp.submissions.obligations.lateness import Lateness
from midp.submissions.output.receipts import receipt_json
from midp.submissions.requests import (
    FileOptionsForm,
    InabilityForm,
    PeriodDataForm,
    WithdrawInabilityForm,
)
from settlement.market_index import Status


@with_fields_of(FileOptionsForm)
class UploadSerializer(ChoicesSerializer):
    file = serializers.FileField(allow_empty_file=True, max_length=255)
    reason = serializers.CharField(
        default="", allow_blank=True, max_length=2000, help_text="Needed to change a value."
    )
    dry_run = serializers.BooleanField(default=False, help_text="Check it and store nothing.")
    allow_gaps = serializers.BooleanField(
        default=False, help_text="Accept a first report that lacks some periods."
    )
    remember = serializers.BooleanField(
        default=False, help_text="Keep zone, times and column for files with the same header."
    )


class CellField(serializers.CharField):
    """A JSON string or number, as text for the checks that a file's cells get."""

    def to_internal_value(self, data: Any) -> str:
        if isinstance(data, Decimal):
            # Written out in full, a huge exponent would fill the memory.
            data = format(data, "f") if abs(data.adjusted()) < 30 else str(data)
        return super().to_internal_value(data)


@with_fields_of(PeriodDataForm)
class PeriodDataSerializer(serializers.Serializer[Any]):
    """The four values are taken as text, so that their faults are those of a file's cells."""

    settlement_date = CellField(help_text="YYYY-MM-DD.")
    settlement_period = CellField(help_text="A whole number, from 1.")
    price = CellField(help_text="£/MWh, as a string or a number.")
    volume = CellField(help_text="MWh, as a string or a number.")
    provider = serializers.CharField(required=False, help_text="If given, it must be the caller.")


# The query that picks a feed, and perhaps an earlier instant at which to see it.
class FeedSerializer(serializers.Serializer[Any]):
    feed = serializers.ChoiceField(Feed.choices, default=Feed.DAILY.value)
    as_of = AsOfField()


class MarketRangeSerializer(RangeSerializer, FeedSerializer):
    pass


@with_fields_of(InabilityForm, optional=["feeds"])
class GiveInabilitySerializer(serializers.Serializer[Any]):
    """By default, for both feeds and the whole of the day."""


@with_fields_of(WithdrawInabilityForm)
class WithdrawInabilitySerializer(serializers.Serializer[Any]):
    pass


class InabilitySerializer(ModelSerializer):
    sent_by = serializers.CharField()
    feeds = serializers.ListField(child=serializers.ChoiceField(Feed.choices))
    closed_at = InstantField(allow_null=True, help_text="When the last of the data arrived.")
    withdrawn_at = InstantField(allow_null=True)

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
            "withdrawn_at",
        ]


class DayVersionSerializer(ModelSerializer):
    class Meta:
        model = DayReport
        fields = ["settlement_date", "version", "late"]


# The fields only describe a receipt for OpenAPI. `receipt_json` writes it.
class ReceiptSerializer(ModelSerializer):
    sha256 = serializers.CharField()
    sent_by = serializers.CharField(allow_null=True)
    arrived_at = InstantField(help_text="Of its last byte. The last to arrive stands.")
    late = serializers.BooleanField(help_text="Allowing for holidays added since.")
    days = DayVersionSerializer(many=True)
    findings = FindingSerializer(many=True)
    reading = ReadingSerializer(allow_null=True, help_text="How the file was taken.")

    @cached_property
    def lateness(self) -> Lateness:
        return Lateness(Terms.load(), timezone.now())

    def to_representation(self, receipt: Submission) -> Any:
        return receipt_json(receipt, self.lateness)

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
            "arrived_at",
            "late",
            "reason",
            "days",
            "findings",
            "reading",
        ]


class IddExchangeSerializer(ModelSerializer):
    findings = FindingSerializer(many=True)

    class Meta:
        model = IddExchange
        exclude = ["sent_by"]


# The part of an IDD exchange that is included in the answer to an upload.
class IddAnswerSerializer(ModelSerializer):
    class Meta:
        model = IddExchange
        fields = ["id", "code", "response"]


# The answer to a submission that was stored.
class NewReceiptSerializer(ReceiptSerializer):
    idd = IddAnswerSerializer(required=False, help_text="For an IDD file.")
    remembered_as = serializers.IntegerField(required=False, help_text="If `remember` was set.")

    class Meta(ReceiptSerializer.Meta):
        fields = [*ReceiptSerializer.Meta.fields, "idd", "remembered_as"]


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
    reading = ReadingSerializer(allow_null=True)
    remembered_as = serializers.IntegerField(required=False, help_text="If `remember` was set.")


# One provider's effective value in one period.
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
