"""What the OpenAPI document says of every route: who may use it, and how it refuses."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.utils import OpenApiParameter
from rest_framework import permissions, serializers

from midp.common.api.base import RefusalSerializer


class DenialSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()


class AutoSchema(openapi.AutoSchema):
    def get_description(self) -> str:  # type: ignore[override]
        group = "readers" if self.method in permissions.SAFE_METHODS else "writers"
        roles = ", ".join(f"`{role}`" for role in getattr(self.view, group, ())) or "anyone"
        return f"{super().get_description()}\n\nRoles: {roles}."

    def get_override_parameters(self) -> list[Any]:
        key = OpenApiParameter(
            "Idempotency-Key",
            str,
            OpenApiParameter.HEADER,
            description="For 24 hours, the same key and request gives the first answer again.",
        )
        return [key] if self.method == "POST" and self.view.authentication_classes else []

    def _get_response_bodies(self, direction: Any = "response") -> dict[str, Any]:
        refusals = {
            "400": (RefusalSerializer, "Bad input. Nothing was stored."),
            "404": (DenialSerializer, "No such thing or page, or another provider's."),
            "429": (DenialSerializer, "Too many requests. Wait for `Retry-After` seconds."),
            "503": (RefusalSerializer, "Busy or unavailable. Wait for `Retry-After` seconds."),
        }
        if self.view.authentication_classes:
            refusals["401"] = DenialSerializer, "No token, or a bad one."
            refusals["403"] = DenialSerializer, "The wrong role."
        if self.method == "POST" and self.view.authentication_classes:
            refusals["409"] = RefusalSerializer, "Not possible yet."
            refusals["422"] = RefusalSerializer, "The Idempotency-Key was used for another request."
        if self.method not in permissions.SAFE_METHODS:
            refusals["415"] = (
                DenialSerializer,
                "The body is of a type that this route does not take.",
            )
        bodies = {
            code: self._get_response_for_code(body, code) | {"description": meaning}
            for code, (body, meaning) in refusals.items()
        }
        for code, own in super()._get_response_bodies(direction).items():
            bodies[code] = bodies.get(code, {}) | {key: own[key] for key in own if own[key]}
            bodies[code].setdefault(
                "description", "Success." if code < "300" else "Not possible yet."
            )
        return dict(sorted(bodies.items()))
