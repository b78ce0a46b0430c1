"""Serializers for the requests and responses of the routes in `routes`."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import ListSerializer

from midp.common.api.base import (
    FindingSerializer,
    InstantField,
    ModelSerializer,
)
from midp.common.api.requests import with_fields_of
from midp.common.findings import FindingJson
from midp.runs.api.periods import BalancingPeriodSerializer, PriceResultSerializer
from midp.runs.balancing.loading import LoadResult
from midp.runs.models import TLM_PLACES, PanelDecision, Run, RunType, Voiding
from midp.runs.requests import StartRunForm
from midp.runs.settling.publishing import Unpublished, reasons_unpublished_on
from midp.runs.settling.serialization import RunJson, results_json, run_json
from midp.runs.timetable.due import DueRunState
from midp.submissions.api.serializers import ContributionSerializer
from settlement.pricing import DEFAULT_RULES, NAMES


class PriceOptionsSerializer(serializers.Serializer[Any]):
    rules = serializers.ChoiceField(NAMES, default=DEFAULT_RULES)
    explain = serializers.BooleanField(default=False)


class SideBySideOptionsSerializer(serializers.Serializer[Any]):
    rules = serializers.ListField(
        child=serializers.ChoiceField(NAMES), required=False, help_text="Repeat it. Default: all."
    )


class PricedUnderSerializer(serializers.Serializer[Any]):
    rules = serializers.CharField()
    parameters = serializers.DictField(child=serializers.CharField())
    assumptions = serializers.ListField(child=serializers.CharField())
    result = PriceResultSerializer(allow_null=True)
    findings = FindingSerializer(many=True, help_text="Why there is no result.")


class SideBySideSerializer(serializers.Serializer[Any]):
    rule_sets = PricedUnderSerializer(many=True)


class RunResultSerializer(PriceResultSerializer):
    providers = ContributionSerializer(many=True)
    revision = serializers.IntegerField(required=False, help_text="For an indicative price.")


class BalancingFileSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="JSON, a table or a published stack.")


class SheetSerializer(serializers.Serializer[Any]):
    sheet = serializers.CharField(required=False, max_length=255, help_text="Of a workbook.")


class BalancingQuerySerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField(
        required=False, min_value=1, max_value=10**9, help_text="As it stood after this load."
    )


class BalancingVersionSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField()
    sha256 = serializers.CharField()
    sent_by = serializers.CharField()
    received_at = InstantField()
    periods = serializers.ListField(child=serializers.IntegerField())


class HeldBalancingSerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField()
    periods = BalancingPeriodSerializer(many=True)
    missing_periods = serializers.ListField(child=serializers.IntegerField())
    versions = BalancingVersionSerializer(many=True, help_text="Oldest first.")


class BalancingReceiptSerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField(source="version.settlement_date")
    version = serializers.IntegerField(source="version.version")
    sha256 = serializers.CharField(source="version.file_id")
    received_at = InstantField(source="version.received_at")
    created = serializers.BooleanField(help_text="False if all of it stood already.")
    missing_periods = serializers.ListField(child=serializers.IntegerField())
    findings = serializers.SerializerMethodField()

    @extend_schema_field(FindingSerializer(many=True))
    def get_findings(self, loaded: LoadResult) -> list[FindingJson]:
        return [finding.as_json() for finding in loaded.findings]


class DecisionSerializer(ModelSerializer):
    class Meta:
        model = PanelDecision
        fields = ["reference", "decision_date", "notification_date", "timetable", "recorded_at"]
        read_only_fields = ["recorded_at"]


class VoidingSerializer(ModelSerializer):
    recorded_by = serializers.CharField()

    class Meta:
        model = Voiding
        fields = ["reason", "recorded_by", "recorded_at"]


@with_fields_of(StartRunForm, renamed={"date": "settlement_date"})
class StartRunSerializer(serializers.Serializer[Any]):
    decision = DecisionSerializer(required=False, allow_null=True, help_text="For an ad hoc run.")


# The fields only describe a run in the OpenAPI document. `run_json` writes it.
class RunSerializer(ModelSerializer):
    statement_version = serializers.IntegerField()
    parameters = serializers.DictField(child=serializers.CharField())
    decision = DecisionSerializer(allow_null=True)
    voiding = VoidingSerializer(allow_null=True)
    findings = FindingSerializer(many=True)
    published = serializers.BooleanField()
    unpublished_because = serializers.ChoiceField(list(Unpublished), allow_null=True)

    class Meta:
        model = Run
        fields = list(RunJson.__annotations__)

    def to_representation(self, run: Run) -> dict[str, object]:
        # Kept in the context, so that a whole list of runs costs one query.
        reasons = self.context.setdefault("reasons_unpublished", {})
        if run not in reasons:
            listed = self.parent.instance if isinstance(self.parent, ListSerializer) else None
            reasons.update(reasons_unpublished_on(each.settlement_date for each in listed or [run]))
        return dict(run_json(run, reasons[run]))


class RunDetailSerializer(RunSerializer):
    submissions = serializers.ListField(
        child=serializers.IntegerField(), help_text="The receipts that it pinned."
    )
    periods = RunResultSerializer(many=True, help_text="Empty until the run is complete.")

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "submissions", "periods"]

    def to_representation(self, run: Run) -> dict[str, object]:
        return {**super().to_representation(run), **results_json(run)}


class DueRunSerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField()
    run_type = serializers.ChoiceField(RunType.choices)
    due_date = serializers.DateField()
    state = serializers.ChoiceField(list(DueRunState))
    run = serializers.IntegerField(source="run.pk", allow_null=True)
    reason = serializers.CharField(
        allow_blank=True,
        help_text="Why it is blocked, failed or is void. Once the day has had a run, this is "
        "empty for a role that cannot read runs.",
    )


class TimetableSerializer(serializers.Serializer[Any]):
    date = serializers.DateField()
    due = DueRunSerializer(many=True, help_text="The runs that fall due on this date.")
    settlement_day = DueRunSerializer(many=True, help_text="The runs that settle this day.")


class MovementSerializer(serializers.Serializer[Any]):
    figure = serializers.CharField()
    old = serializers.CharField(allow_null=True)
    new = serializers.CharField(allow_null=True)
    change = serializers.CharField(allow_null=True)


class InputChangeSerializer(serializers.Serializer[Any]):
    input = serializers.CharField(
        help_text="provider_data, threshold, nomination, balancing or rules."
    )
    provider = serializers.CharField(allow_null=True)
    item = serializers.CharField()
    old = serializers.CharField(allow_null=True)
    new = serializers.CharField(allow_null=True)
    moved = serializers.BooleanField(help_text="Whether this input moved the period.")


class PeriodChangeSerializer(serializers.Serializer[Any]):
    settlement_period = serializers.IntegerField()
    movements = MovementSerializer(many=True)
    inputs = InputChangeSerializer(many=True)


class ComparisonSerializer(serializers.Serializer[Any]):
    old = RunSerializer()
    new = RunSerializer()
    moved_periods = serializers.ListField(child=serializers.IntegerField())
    periods = PeriodChangeSerializer(many=True)


class IndicativePriceSerializer(serializers.Serializer[Any]):
    version = serializers.IntegerField()
    calculated_at = InstantField()
    iniv = serializers.CharField(source="result.niv")
    isbp = serializers.CharField(source="result.sbp")
    issp = serializers.CharField(source="result.ssp")
    market_price = serializers.CharField(source="result.market_price", allow_null=True)
    derivation_code = serializers.CharField(source="result.derivation_code")
    rules = serializers.CharField(source="result.rules")
    etlmo_plus = serializers.DecimalField(None, TLM_PLACES, allow_null=True)
    etlmo_minus = serializers.DecimalField(None, TLM_PLACES, allow_null=True)
    balancing_version = serializers.IntegerField(source="balancing.version.version")
    providers = ContributionSerializer(source="result.providers", many=True)
    warnings = FindingSerializer(source="result.warnings", many=True)


class IndicativePeriodSerializer(serializers.Serializer[Any]):
    settlement_period = serializers.IntegerField()
    state = serializers.CharField(help_text="calculated, awaited, balancing_missing or unpriced.")
    iniv = serializers.CharField(source="latest.niv", allow_null=True)
    isbp = serializers.CharField(source="latest.sbp", allow_null=True)
    issp = serializers.CharField(source="latest.ssp", allow_null=True)
    warnings = FindingSerializer(many=True)
    versions = IndicativePriceSerializer(many=True, help_text="Oldest first.")


class IndicativeDaySerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField()
    periods = IndicativePeriodSerializer(many=True)
