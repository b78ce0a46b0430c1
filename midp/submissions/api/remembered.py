"""The API routes that list and remove a provider's remembered choices."""

from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import mixins, serializers, viewsets

from midp.access.permissions import Right, caller
from midp.common.api.base import ModelSerializer
from midp.common.costs import Cost
from midp.submissions.api.readings import ChoicesSerializer
from midp.submissions.intake import remembered_choices
from midp.submissions.models import RememberedChoices


class RememberedChoicesSerializer(ModelSerializer):
    headings = serializers.ListField(child=serializers.CharField(allow_blank=True))
    options = ChoicesSerializer()
    saved_by = serializers.CharField()

    class Meta:
        model = RememberedChoices
        fields = ["id", "provider", "headings", "options", "sheet", "saved_by", "saved_at"]


class Remembered(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[RememberedChoices]):
    """The caller's provider's choices, which apply to each upload that has their headings."""

    readers = writers = Right.SUBMIT
    cost = Cost.ORDINARY
    serializer_class = RememberedChoicesSerializer
    queryset = RememberedChoices.objects.none()

    def get_queryset(self) -> QuerySet[RememberedChoices]:
        return RememberedChoices.of(caller(self.request))

    def perform_destroy(self, instance: RememberedChoices) -> None:
        remembered_choices.forget(instance, by=caller(self.request), clock=timezone.now)
