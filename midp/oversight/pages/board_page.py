from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from midp.access.pages.guard import for_roles
from midp.common.pages.forms import RangeForm
from midp.oversight.board import needing_attention
from midp.oversight.report import OVERSEERS
from midp.statements.governing import Terms
from midp.submissions.obligations.days import provider_days
from settlement import calendar


@for_roles(*OVERSEERS)
def board(request: HttpRequest) -> HttpResponse:
    now, terms = timezone.now(), Terms.load()
    today = calendar.settlement_day(now)
    form = RangeForm(request.GET, today - timedelta(days=13), today, longest=92)
    context: dict[str, Any] = {"form": form, "matters": needing_attention(terms, now)}
    if form.is_valid():
        found = {
            (d.provider, d.settlement_date): d
            for d in provider_days(*form.days, terms=terms, now=now)
        }
        context["providers"] = providers = sorted({provider for provider, _ in found})
        context["days"] = {
            day: [found.get((provider, day)) for provider in providers]
            for day in reversed(calendar.days(*form.days))
        }
    return render(request, "oversight/board.html", context, status=400 if form.errors else 200)


class MatterSerializer(serializers.Serializer[Any]):
    subject = serializers.CharField()
    urgent = serializers.BooleanField()
    message = serializers.CharField()
    link = serializers.CharField(allow_blank=True, help_text="The page that deals with it.")


class BoardSerializer(serializers.Serializer[Any]):
    matters = MatterSerializer(many=True)


class Board(APIView):
    readers = OVERSEERS

    @extend_schema(responses=BoardSerializer)
    def get(self, request: Request) -> Response:
        """What needs attention now, most urgent first. `days/` gives the providers by days."""
        matters = needing_attention(Terms.load(), timezone.now())
        return Response(BoardSerializer({"matters": matters}).data)
