"""What the OpenAPI document says of every route: who may use it, and how it refuses."""

from typing import Any, Literal

from drf_spectacular import openapi
from drf_spectacular.utils import OpenApiParameter
from rest_framework import permissions, serializers

from midp.common.api.base import RefusalSerializer


# The body of DRF's own error responses, which carry no findings.
class DenialSerializer(serializers.Serializer[Any]):
    detail = serializers.CharField()


class AutoSchema(openapi.AutoSchema):
    """Adds the roles, the Idempotency-Key header and the usual errors to each operation."""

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
        return [key] if self._takes_idempotency_key() else []

    def _get_response_bodies(
        self, direction: Literal["request", "response"] = "response"
    ) -> dict[str, object]:
        """Return the usual error responses, overlaid with those that the route declares."""
        bodies = {
            code: self._get_response_for_code(body, code) | {"description": meaning}
            for code, (body, meaning) in self._usual_errors().items()
        }
        for code, declared in super()._get_response_bodies(direction).items():
            body = bodies.setdefault(code, {})
            body.update({key: value for key, value in declared.items() if value})
            body.setdefault("description", "Success." if code < "300" else "Not possible yet.")
        return dict(sorted(bodies.items()))

    def _usual_errors(self) -> dict[str, tuple[type, str]]:
        """Return the serializer and the meaning of each error status that this route can give."""
        errors: dict[str, tuple[type, str]] = {
            "400": (RefusalSerializer, "Bad input. Nothing was stored."),
            "404": (DenialSerializer, "No such thing or page, or another provider's."),
            "429": (DenialSerializer, "Too many requests. Wait for `Retry-After` seconds."),
            "503": (RefusalSerializer, "Busy or unavailable. Wait for `Retry-After` seconds."),
        }
        if self.view.authentication_classes:
            errors["401"] = DenialSerializer, "No token, or a bad one."
            errors["403"] = DenialSerializer, "The wrong role."
        if self._takes_idempotency_key():
            errors["409"] = RefusalSerializer, "Not possible yet."
            errors["422"] = RefusalSerializer, "The Idempotency-Key was used for another request."
        if self.method not in permissions.SAFE_METHODS:
            errors["415"] = DenialSerializer, "The body is of a type that this route does not take."
        return errors

    def _takes_idempotency_key(self) -> bool:
        return self.method == "POST" and bool(self.view.authentication_classes)
