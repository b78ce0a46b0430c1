"""The API routes for IDD files: those received, their responses, and exporting a day."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.views import APIView

from midp.access.permissions import Right, caller
from midp.common.api.base import RefusalSerializer, validated
from midp.common.api.requests import with_fields_of
from midp.common.costs import Cost
from midp.common.dates import parse_day
from midp.submissions.api.serializers import IddExchangeSerializer
from midp.submissions.models import IddExchange
from midp.submissions.output import idd_files
from midp.submissions.requests import IddExportForm

_FILE = {(200, "application/octet-stream"): OpenApiTypes.BINARY}


class IddExchanges(viewsets.ReadOnlyModelViewSet[IddExchange]):
    """IDD files that were answered, accepted or not, newest first. A provider sees its own."""

    readers = Right.READ_RECEIPTS
    cost = Cost.ORDINARY
    serializer_class = IddExchangeSerializer
    queryset = IddExchange.objects.none()

    def get_queryset(self) -> QuerySet[IddExchange]:
        return IddExchange.visible_to(caller(self.request))

    @extend_schema(responses=_FILE)
    @action(detail=True, url_path="response")
    def response_file(self, request: Request, pk: str) -> FileResponse:
        """The ADT response, as a file."""
        return idd_files.response_download(self.get_object())


@with_fields_of(IddExportForm, optional=["sequence"])
class IddExportSerializer(serializers.Serializer[Any]):
    pass


class IddExport(APIView):
    readers = Right.READ_RECEIPTS
    cost = Cost.ORDINARY

    @extend_schema(
        parameters=[IddExportSerializer],
        responses={**_FILE, 400: RefusalSerializer, 409: RefusalSerializer},
    )
    def get(self, request: Request, date: str, provider: str) -> FileResponse:
        """A provider's day as an SAA-I030 file: effective values, then those submitted."""
        sequence = validated(IddExportSerializer, request.query_params).get("sequence", 1)
        return idd_files.day_download(
            caller(request), provider, parse_day(date), sequence, timezone.now()
        )
