from django.db.models import QuerySet
from rest_framework import generics

from midp.access.api.authentication import caller
from midp.access.models import Role
from midp.notices.filters import PollingFilter
from midp.notices.models import Notice
from midp.notices.serializers import NoticeSerializer


class Notices(generics.ListAPIView[Notice]):
    """The notices to the caller's organisation, newest first."""

    readers = tuple(Role)
    serializer_class = NoticeSerializer
    filterset_class = PollingFilter
    queryset = Notice.objects.none()

    def get_queryset(self) -> QuerySet[Notice]:
        return Notice.objects.filter(recipient=caller(self.request).organisation_id)
