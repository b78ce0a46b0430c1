"""The API route for BSCCo's board: what needs attention, and the set-up checklist."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.permissions import Right
from midp.common.costs import Cost
from midp.oversight.board import needing_attention
from midp.oversight.checklist import checklist
from midp.statements.governing import Terms


# One `AttentionItem`.
class MatterSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    urgent = serializers.BooleanField()
    message = serializers.CharField()
    link = serializers.CharField(allow_blank=True, help_text="The page that deals with it.")


# One `SetUpStep`.
class TaskSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    done = serializers.BooleanField()
    message = serializers.CharField()
    link = serializers.CharField()


class BoardSerializer(serializers.Serializer[Any]):
    matters = MatterSerializer(many=True)
    checklist = TaskSerializer(many=True, help_text="What a new portal needs, in order.")


class Board(APIView):
    readers = Right.OVERSEE
    cost = Cost.ORDINARY

    @extend_schema(responses=BoardSerializer)
    def get(self, request: Request) -> Response:
        """What needs attention now, most urgent first. `days/` gives the providers by days."""
        terms, now = Terms.load(), timezone.now()
        board = {"matters": needing_attention(terms, now), "checklist": checklist(terms, now)}
        return Response(BoardSerializer(board).data)
