"""The API route that lists an organisation's notices."""

from django.db.models import QuerySet
from rest_framework import generics, serializers

from midp.access.permissions import Right, caller
from midp.common.costs import Cost
from midp.notices.kinds import NoticeKind
from midp.notices.models import Notice
from midp.notices.requests import PollingFilter


class NoticeSerializer(serializers.Serializer[Notice]):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(NoticeKind.choices)
    provider = serializers.CharField(allow_null=True)
    settlement_date = serializers.DateField(allow_null=True)
    feed = serializers.CharField(allow_null=True, help_text="daily or period, if it is about one.")
    message = serializers.CharField()
    url = serializers.CharField(allow_null=True)
    created_at = serializers.DateTimeField()

    def to_representation(self, notice: Notice) -> dict[str, object]:
        return dict(notice.as_json())


class Notices(generics.ListAPIView[Notice]):
    """The notices to the caller's organisation, newest first."""

    readers = Right.USE
    cost = Cost.ORDINARY
    serializer_class = NoticeSerializer
    filterset_class = PollingFilter
    queryset = Notice.objects.none()

    def get_queryset(self) -> QuerySet[Notice]:
        return Notice.objects.filter(recipient=caller(self.request).organisation_id)
