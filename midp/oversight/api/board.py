from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.permissions import Right
from midp.oversight.board import needing_attention
from midp.statements.governing import Terms


class MatterSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    urgent = serializers.BooleanField()
    message = serializers.CharField()
    link = serializers.CharField(allow_blank=True, help_text="The page that deals with it.")


class BoardSerializer(serializers.Serializer[Any]):
    matters = MatterSerializer(many=True)


class Board(APIView):
    readers = Right.OVERSEE

    @extend_schema(responses=BoardSerializer)
    def get(self, request: Request) -> Response:
        """What needs attention now, most urgent first. `days/` gives the providers by days."""
        matters = needing_attention(Terms.load(), timezone.now())
        return Response(BoardSerializer({"matters": matters}).data)
