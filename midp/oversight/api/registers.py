"""The API routes that list, log and close the cases of each register."""

from typing import Any

import django_filters
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from midp.access.permissions import Right, caller
from midp.common.api.base import ModelSerializer, RefusalSerializer, validated
from midp.common.api.requests import with_fields_of
from midp.common.costs import Cost
from midp.oversight.models import Case, Query
from midp.oversight.registers import cases
from midp.oversight.registers.listing import Register
from midp.oversight.requests import CloseForm


@with_fields_of(CloseForm)
class OutcomeSerializer(serializers.Serializer[Any]):
    pass


# The base of each register's serializer.
class CaseSerializer(ModelSerializer):
    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Apply the model's own validation, and report the faults in the fields sent."""
        model: Any = self.Meta.model
        try:
            model(**attrs).full_clean()
        except ValidationError as error:
            faults = {
                name: messages
                for name, messages in error.message_dict.items()
                if name in self.fields
            }
            faults.pop("logged_at", None)
            if faults:
                raise serializers.ValidationError(faults) from None
        return attrs


class OpenFilter(django_filters.FilterSet):
    open = django_filters.BooleanFilter("closed_at", lookup_expr="isnull")


def _case_serializer(register: Register) -> type[CaseSerializer]:
    """Build a register's serializer, named after its model for the OpenAPI document."""
    derived = {}
    if register.model is Query:
        derived["may_be_trading_dispute"] = serializers.BooleanField(read_only=True)
    fields = ["id", *register.fields, *derived, "logged_at", "closed_at", "outcome"]
    meta = type("Meta", (), {"model": register.model, "fields": fields})
    name = f"{register.model.__name__}Serializer"
    return type(name, (CaseSerializer,), {"Meta": meta, **derived})


def case_views(register: Register) -> type[viewsets.ReadOnlyModelViewSet[Case]]:
    """Build the viewset that lists, logs and closes one register's cases."""
    serializer = _case_serializer(register)

    class Cases(viewsets.ReadOnlyModelViewSet[Case]):
        __doc__ = register.about
        readers, writers = register.readers, Right.KEEP_REGISTERS
        cost = Cost.ORDINARY
        queryset = register.model.objects.none()
        serializer_class = serializer
        filterset_class = OpenFilter

        def get_queryset(self) -> QuerySet[Case]:
            return register.visible_to(caller(self.request))

        def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
            case = register.model(**validated(serializer, request.data))
            logged = cases.log(case, by=caller(request), clock=timezone.now)
            return Response(serializer(logged).data, status=201)

        @extend_schema(
            request=OutcomeSerializer, responses={200: serializer, 409: RefusalSerializer}
        )
        @action(detail=True, methods=["post"])
        def close(self, request: Request, pk: str) -> Response:
            """Close it, once, with its outcome."""
            case = self.get_object()
            outcome = validated(OutcomeSerializer, request.data)["outcome"]
            cases.close(case, outcome, by=caller(request), clock=timezone.now)
            return Response(serializer(case).data)

    return Cases
