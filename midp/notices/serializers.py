from datetime import UTC

from django.conf import settings
from rest_framework import serializers

from midp.notices.kinds import Kind
from midp.notices.models import Notice


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    kind = serializers.ChoiceField(Kind.choices)
    url = serializers.SerializerMethodField()
    created_at = serializers.DateTimeField(default_timezone=UTC)

    class Meta:
        model = Notice
        fields = ["id", "kind", "provider", "settlement_date", "message", "url", "created_at"]

    def get_url(self, notice: Notice) -> str | None:
        return settings.BASE_URL + notice.link if notice.link else None
