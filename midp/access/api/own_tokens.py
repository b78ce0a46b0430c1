"""The API routes by which a caller lists, creates and revokes its own tokens."""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from midp.access import tokens
from midp.access.models import ApiToken
from midp.access.permissions import Right, caller
from midp.common.api.base import InstantField, ModelSerializer, validated
from midp.common.costs import Cost


class TokenSerializer(ModelSerializer):
    live = serializers.SerializerMethodField()

    class Meta:
        model = ApiToken
        fields = ["id", "name", "live", "created_at", "expires_at", "revoked_at"]

    def get_live(self, token: ApiToken) -> bool:
        return token.state(timezone.now()) == "live"


class CreatedTokenSerializer(TokenSerializer):
    token = serializers.SerializerMethodField(help_text="The secret. It is never shown again.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]

    def get_token(self, token: ApiToken) -> str:
        return str(self.context["secret"])


class NewTokenSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100)
    expires_at = InstantField(
        required=False,
        allow_null=True,
        help_text="No later than the calling token's own expiry, which is the default.",
    )


class OwnTokens(generics.GenericAPIView[ApiToken]):
    """The base of the token routes, which limits them to the caller's own tokens."""

    readers = writers = Right.USE
    serializer_class = TokenSerializer
    queryset = ApiToken.objects.none()

    def get_queryset(self) -> QuerySet[ApiToken]:
        return caller(self.request).tokens.all()


class Tokens(OwnTokens, generics.ListAPIView[ApiToken]):
    """The caller's tokens, newest first."""

    cost = Cost.ORDINARY

    @extend_schema(request=NewTokenSerializer, responses={201: CreatedTokenSerializer})
    def post(self, request: Request) -> Response:
        """Create a token that acts as the caller does."""
        given = validated(NewTokenSerializer, request.data)
        token, secret = tokens.create_token(
            caller(request),
            given["name"],
            given.get("expires_at"),
            clock=timezone.now,
            latest=getattr(request.auth, "expires_at", None),
        )
        body = CreatedTokenSerializer(token, context={"secret": secret}).data
        return Response(body, status.HTTP_201_CREATED, headers={"Cache-Control": "no-store"})


class Token(OwnTokens, generics.RetrieveDestroyAPIView[ApiToken]):
    """One of the caller's tokens. Deleting it revokes it, and it stays in the list."""

    cost = Cost.ORDINARY

    def perform_destroy(self, instance: ApiToken) -> None:
        tokens.revoke(self.get_queryset().filter(pk=instance.pk), timezone.now())
