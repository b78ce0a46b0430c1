"""The shape of each oversight report's JSON, for the OpenAPI document."""

from collections.abc import Callable
from functools import partial
from typing import Any

from drf_spectacular.utils import inline_serializer
from rest_framework import serializers

_Field = serializers.Field[Any, Any, Any, Any]

_FIELD_TYPES: dict[str, Callable[..., _Field]] = {
    "text": partial(serializers.CharField, allow_blank=True),
    "count": serializers.IntegerField,
    "day": serializers.DateField,
    "instant": serializers.DateTimeField,
    "flag": serializers.BooleanField,
}


def _rows(name: str, *, many: bool = True, required: bool = True, **keys: str) -> _Field:
    """Describe the rows of one table.

    Each keyword is a type in `_FIELD_TYPES`, and its value lists the keys of that type, separated
    by spaces. A key that ends in ? may be null, and one that ends in * may be left out.
    """
    fields = {
        key.rstrip("?*"): _FIELD_TYPES[kind](allow_null="?" in key, required="*" not in key)
        for kind, listed in keys.items()
        for key in listed.split()
    }
    return inline_serializer(name, fields, many=many, required=required)


def _report(name: str, *, dated: bool = True, **tables: _Field) -> _Field:
    """Describe a whole report: its range of days if it is `dated`, its notes and its tables."""
    days = {key: serializers.DateField() for key in ("from", "to") if dated}
    notes = serializers.ListField(child=serializers.CharField())
    return inline_serializer(f"{name}Report", {**days, "notes": notes, **tables})


SHAPES = {
    "performance": _report(
        "Performance",
        timeliness=_rows(
            "Timeliness",
            text="provider feed on_time_percent?",
            count="on_time late missing excused resubmissions imported_days mean_minutes_late? "
            "most_minutes_late?",
        ),
        totals=_rows(
            "ProviderTotals",
            text="provider credits",
            count="zeroed_for_threshold days_missing_at_ii settled_on_zero",
        ),
        service_levels=_rows(
            "ServiceLevelMonth",
            text="provider month feed target_percent on_time_percent result credits",
            count="late missing",
            flag="whole_month",
        ),
        inability_notices=_rows(
            "InabilityGiven",
            count="notice",
            text="provider affected",
            instant="received_at",
            flag="in_time withdrawn",
        ),
    ),
    "reconciliation": _report(
        "Reconciliation",
        differences=_rows(
            "FeedDifference",
            day="settlement_date",
            count="settlement_period",
            text="provider kind daily_price? daily_volume? bmra_price? bmra_volume? market_price? "
            "market_price_with_bmra? effect?",
        ),
        days=_rows(
            "DayCompared",
            day="settlement_date",
            text="provider",
            count="periods differs not_sent_to_bmra not_in_report",
        ),
    ),
    "review": _report(
        "Review",
        providers=serializers.DictField(
            child=_rows(
                "ProviderReviewed",
                many=False,
                text="provider total_volume share_percent?",
                count="zero_periods submitted_zero below_threshold deemed_zero "
                "newly_zeroed_periods",
            )
        ),
        periods_with_no_market_price=serializers.IntegerField(),
        months=_rows("MonthTraded", text="provider month volume price?"),
        periods=_rows("PeriodTraded", text="provider volume price?", count="period"),
        changed_periods=_rows(
            "ChangedPeriod",
            required=False,
            day="settlement_date",
            count="settlement_period",
            text="newly_zeroed newly_counted market_price? proposed_market_price?",
        ),
        changed_prices=_rows(
            "ChangedPrice",
            required=False,
            day="settlement_date",
            count="settlement_period run",
            text="sbp ssp proposed_sbp proposed_ssp",
        ),
    ),
    "audit": _report(
        "Audit",
        entries=_rows(
            "AuditEntry",
            count="number",
            instant="recorded_at",
            text="event actor provider description content_sha256 sha256",
        ),
    ),
    "trades": _report(
        "Trades",
        dated=False,
        reasons=_rows("TradeReason", text="reason meaning", count="trades"),
        periods=_rows(
            "PeriodFromTrades",
            day="settlement_date",
            count="settlement_period",
            text="provider weighted_volume price volume submitted_price? submitted_volume? "
            "comparison draft_price* draft_volume*",
        ),
    ),
}
