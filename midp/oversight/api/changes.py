"""The API route for the change feed, which tells a client which days to fetch again."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from midp.access.permissions import Right
from midp.audit import change_feed
from midp.audit.models import Change, ChangeKind
from midp.common.api.base import ModelSerializer
from midp.common.costs import Cost
from midp.common.requests import IdFilter


class ChangeSerializer(ModelSerializer):
    last_date = serializers.DateField(help_text="2099-12-31 if the change has no end.")
    provider = serializers.CharField(allow_null=True)
    feed = serializers.CharField(allow_null=True, help_text="daily or period, for market_index.")

    class Meta:
        model = Change
        fields = ["id", "kind", "at", "first_date", "last_date", "provider", "feed", "run"]

    def to_representation(self, change: Change) -> dict[str, object]:
        """Give null for a blank provider or feed."""
        return {key: value or None for key, value in super().to_representation(change).items()}


class ChangeFilter(django_filters.FilterSet):
    after = IdFilter("id", "gt", label="The id of the last change that was dealt with")
    kind = django_filters.ChoiceFilter(choices=ChangeKind.choices)


class Changes(generics.ListAPIView[Change]):
    """Which days to fetch again, oldest first. A change never appears before one already seen."""

    readers = Right.FOLLOW_CHANGES
    cost = Cost.ORDINARY
    queryset: QuerySet[Change] = Change.objects.all()
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        # Catch up here too, so that the feed is complete even while the workers are down.
        change_feed.catch_up(timezone.now)
        return super().list(request, *args, **kwargs)
