"""The parameters of the Insights routes, as its clients write them."""

from datetime import UTC, datetime, timedelta
from typing import Any

from django.http import QueryDict
from rest_framework import serializers

from midp.common.api.base import UNESCAPED_PLUS, AsOfField, validated
from midp.publication.insights.formats import WRITERS
from settlement import calendar

# Nearer the ends of the calendar than this, a change of time zone would overflow.
_EARLIEST, _LATEST = datetime(2, 1, 1, tzinfo=UTC), datetime(9999, 1, 1, tzinfo=UTC)


class RangeEndField(serializers.CharField):
    """One end of a range: a date or an instant, in UTC unless it says otherwise.

    Any year is accepted, as clients give extreme ones to mean "no limit".
    """

    def to_internal_value(self, data: Any) -> Any:
        try:
            bound = datetime.fromisoformat(UNESCAPED_PLUS.sub("+", data.strip().upper()))
        except ValueError:
            raise serializers.ValidationError(
                "Give a date or a time, such as 2024-05-07 or 2024-05-07T09:30Z."
            ) from None
        if bound.tzinfo is None:
            bound = bound.replace(tzinfo=UTC)
        return min(max(bound, _EARLIEST), _LATEST)


class FormatField(serializers.ChoiceField):
    """The name of an output format, in any letter case."""

    def __init__(self) -> None:
        message = f"Give one of {', '.join(WRITERS)}."
        super().__init__(list(WRITERS), default=None, error_messages={"invalid_choice": message})

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(data.lower())


def _period_field() -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=50, default=None)


class InsightsQuery(serializers.Serializer[Any]):
    """The base of each route's parameters."""

    in_path: tuple[str, ...] = ()  # The fields that come from the path, and never from the query.

    @classmethod
    def read(cls, given: QueryDict, **path: str) -> dict[str, Any]:
        """Validate a request's query and path parameters, and return their values.

        Names match in any letter case. An empty or unknown parameter is ignored.
        """
        names = {name.lower(): name for name in cls().get_fields() if name not in cls.in_path}
        known = QueryDict(mutable=True)
        for name, values in given.lists():
            if name.lower() not in names:
                continue
            for value in filter(None, values):
                known.appendlist(names[name.lower()], value)
        known.update(path)
        return validated(cls, known)


class MarketQuery(InsightsQuery):
    """The parameters of the Market Index Data routes.

    Once validated, `from` and `to` are the instants that bound a period's start, both included.
    """

    def get_fields(self) -> dict[str, Any]:
        return {
            "from": RangeEndField(),
            "to": RangeEndField(),
            "settlementPeriodFrom": _period_field(),
            "settlementPeriodTo": _period_field(),
            "dataProviders": serializers.ListField(default=list),
            "format": FormatField(),
        }

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        start = _instant(attrs["from"], attrs["settlementPeriodFrom"])
        end = _instant(attrs["to"], attrs["settlementPeriodTo"])
        if end < start:
            raise serializers.ValidationError({"to": "The range ends before it begins."})
        named = ",".join(attrs["dataProviders"]).replace(",", " ").upper().split()
        return attrs | {"from": start, "to": end, "dataProviders": frozenset(named)}


def _instant(bound: datetime, period: int | None) -> datetime:
    """Return one end of a range: `bound` itself, or the start of `period` on its date.

    A period that the day lacks gives the day's last instant.
    """
    if period is None:
        return bound
    day = bound.date()  # As written: beside a period, the time is ignored.
    if period in calendar.periods(day):
        return calendar.period_start(day, period)
    # Clients ask up to period 50 to mean the end of any day.
    return calendar.day_start(day + calendar.DAY) - timedelta.resolution


class PriceQuery(InsightsQuery):
    """The parameters of the system prices route."""

    in_path = ("settlementDate", "settlementPeriod")

    def get_fields(self) -> dict[str, Any]:
        return {
            "settlementDate": serializers.DateField(),
            "settlementPeriod": _period_field(),
            "as_of": AsOfField(),
            "format": FormatField(),
        }
