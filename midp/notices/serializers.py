from datetime import UTC

from django.conf import settings
from rest_framework import serializers

from midp.notices.kinds import Kind
from midp.notices.models import Notice


class NoticeSerializer(serializers.ModelSerializer[Notice]):
    kind = serializers.ChoiceField(Kind.choices)
    feed = serializers.SerializerMethodField(help_text="daily or period, if it is about just one.")
    url = serializers.SerializerMethodField()
    created_at = serializers.DateTimeField(default_timezone=UTC)

    class Meta:
        model = Notice
        fields = [
            "id",
            "kind",
            "provider",
            "settlement_date",
            "feed",
            "message",
            "url",
            "created_at",
        ]

    def get_feed(self, notice: Notice) -> str | None:
        return notice.feed or None

    def get_url(self, notice: Notice) -> str | None:
        return settings.BASE_URL + notice.link if notice.link else None
