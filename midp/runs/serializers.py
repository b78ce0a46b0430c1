from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from midp.common.api import FindingSerializer, InstantField, ModelSerializer, SettlementDateField
from midp.runs.models import Run, RunType
from midp.submissions.serializers import ContributionSerializer
from settlement.pricing import DEFAULT_RULES, RULE_SETS


class PriceOptionsSerializer(serializers.Serializer[Any]):
    rules = serializers.ChoiceField(list(RULE_SETS), default=DEFAULT_RULES)
    explain = serializers.BooleanField(default=False)


class PriceResultSerializer(serializers.Serializer[Any]):
    """The figures that every rule set gives. Each adds its own, such as P78's tagged volumes."""

    settlement_date = serializers.DateField()
    settlement_period = serializers.IntegerField()
    rules = serializers.CharField()
    sbp = serializers.CharField(help_text="System Buy Price, £/MWh.")
    ssp = serializers.CharField(help_text="System Sell Price, £/MWh.")
    niv = serializers.CharField(help_text="Net Imbalance Volume, MWh.")
    market_price = serializers.CharField(allow_null=True)
    derivation_code = serializers.CharField()
    warnings = FindingSerializer(many=True)


class RunResultSerializer(PriceResultSerializer):
    providers = ContributionSerializer(many=True)


class BalancingReceiptSerializer(serializers.Serializer[Any]):
    settlement_date = serializers.DateField(source="version.settlement_date")
    version = serializers.IntegerField(source="version.version")
    sha256 = serializers.CharField(source="version.file_id")
    received_at = InstantField(source="version.received_at")
    created = serializers.BooleanField(help_text="False if all of it stood already.")
    missing_periods = serializers.ListField(child=serializers.IntegerField())
    findings = serializers.SerializerMethodField()

    @extend_schema_field(FindingSerializer(many=True))
    def get_findings(self, loaded: Any) -> list[dict[str, Any]]:
        return [finding.as_json() for finding in loaded.findings]


class StartRunSerializer(serializers.Serializer[Any]):
    settlement_date = SettlementDateField()
    run_type = serializers.ChoiceField(RunType.choices)


class RunSerializer(ModelSerializer):
    statement_version = serializers.IntegerField(source="statement.version")

    class Meta:
        model = Run
        fields = [
            "id",
            "settlement_date",
            "run_type",
            "status",
            "cut_off_at",
            "finished_at",
            "error",
            "statement_version",
            "rules",
            "parameters",
        ]


class RunDetailSerializer(RunSerializer):
    submissions = serializers.SerializerMethodField(help_text="The receipts that it pinned.")
    periods = serializers.SerializerMethodField(help_text="Empty until the run is complete.")

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "submissions", "periods"]

    def get_submissions(self, run: Run) -> list[int]:
        return sorted(run.reports.values_list("submission_id", flat=True))

    @extend_schema_field(RunResultSerializer(many=True))
    def get_periods(self, run: Run) -> list[dict[str, Any]]:
        return list(run.periods.values_list("result", flat=True))
