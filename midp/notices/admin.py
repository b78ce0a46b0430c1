"""Admin pages for addresses and webhooks, and for reading notices and resending deliveries."""

from datetime import timedelta
from urllib.parse import urlsplit

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from midp.common.admin import ReadOnly, ReadOnlyAdmin
from midp.common.dates import local_text
from midp.common.ledger import ledger
from midp.notices.delivery import deliver
from midp.notices.kinds import NoticeKind
from midp.notices.models import (
    SECRET_OVERLAP,
    Delivery,
    DeliveryStatus,
    ExtraAddress,
    Notice,
    PartyAddress,
    Webhook,
)

_OVERLAP_HOURS = SECRET_OVERLAP // timedelta(hours=1)


@admin.register(PartyAddress)
class PartyAddressAdmin(admin.ModelAdmin):
    list_display = search_fields = ("party", "address")


@admin.register(ExtraAddress)
class ExtraAddressAdmin(admin.ModelAdmin):
    list_display = ["address", "organisation"]
    list_filter = ["organisation"]
    search_fields = ["address"]


class WebhookForm(forms.ModelForm):
    kinds = forms.MultipleChoiceField(
        choices=NoticeKind.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none to send every kind.",
    )

    def clean_url(self) -> str:
        url: str = self.cleaned_data["url"]
        try:
            parts = urlsplit(url)
            port = parts.port
        except ValueError:
            raise forms.ValidationError("Enter a valid URL.") from None
        if port == 0:
            raise forms.ValidationError("Give a port from 1 to 65535.")
        if parts.username is not None:
            raise forms.ValidationError(
                "Leave out the user and password. Calls are signed instead."
            )
        return url


@admin.register(Webhook)
class WebhookAdmin(admin.ModelAdmin):
    form = WebhookForm
    list_display = ["__str__", "url", "active", "overlap"]
    list_filter = ["organisation", "active"]
    actions = ["rotate_secret", "end_old_secret", "replace_secret"]

    def get_readonly_fields(self, request: HttpRequest, obj: Webhook | None = None) -> list[str]:
        return ["organisation", "secret", "overlap"] if obj else []

    @admin.display(description="Old secret")
    def overlap(self, webhook: Webhook) -> str:
        """Say until when the old secret also signs calls."""
        if webhook.old_secret_ends_at and webhook.old_secret_signs(timezone.now()):
            return f"Also signs until {local_text(webhook.old_secret_ends_at)}"
        return "None in use"

    @admin.action(description=f"Rotate secrets: the old ones also sign for {_OVERLAP_HOURS} hours")
    def rotate_secret(self, request: HttpRequest, webhooks: QuerySet[Webhook]) -> None:
        """Give each webhook a new secret, while its old one also signs for a time.

        One that is still in an overlap is skipped, as its receiver may hold only the old secret.
        """
        count = 0
        with ledger(timezone.now) as now:
            for webhook in webhooks.all():
                if webhook.old_secret_signs(now):
                    message = f"Not rotated: {webhook} still has an old secret. End that first."
                    self.message_user(request, message, messages.WARNING)
                    continue
                webhook.rotate_secret(now)
                self.log_change(request, webhook, "Rotated the secret.")
                count += 1
        if count:
            self.message_user(request, f"Secrets rotated: {count}. Each page shows the new one.")

    @admin.action(description="End old secrets now")
    def end_old_secret(self, request: HttpRequest, webhooks: QuerySet[Webhook]) -> None:
        with ledger(timezone.now) as now:
            overlapping = [each for each in webhooks.all() if each.old_secret_signs(now)]
            for webhook in overlapping:
                webhook.end_old_secret()
                self.log_change(request, webhook, "Ended the old secret.")
        self.message_user(request, f"Old secrets ended: {len(overlapping)}.")

    @admin.action(description="Replace secrets now, with no overlap")
    def replace_secret(self, request: HttpRequest, webhooks: QuerySet[Webhook]) -> None:
        with ledger(timezone.now):
            for webhook in webhooks:
                webhook.replace_secret()
                self.log_change(request, webhook, "Replaced the secret.")
        self.message_user(request, f"Secrets replaced: {len(webhooks)}.")


class DeliveryInline(ReadOnly, admin.TabularInline):
    model = Delivery
    fields = ["address", "webhook", "status", "attempts", "delivered_at", "last_error"]


@admin.register(Notice)
class NoticeAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "to", "created_at"]
    list_filter = ["kind", "recipient", "provider"]
    list_select_related = ["recipient"]
    search_fields = ["message"]
    fields = ["to", "kind", "provider", "settlement_date", "message", "link", "created_at"]
    inlines = [DeliveryInline]

    def to(self, notice: Notice) -> str:
        return str(notice.recipient or "Parties")


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "status", "attempts", "created_at", "last_error"]
    list_filter = ["status", "webhook"]
    list_select_related = ["notice", "webhook__organisation"]
    search_fields = ["address", "message_id"]
    actions = ["resend"]

    def changelist_view(
        self, request: HttpRequest, extra_context: dict[str, object] | None = None
    ) -> HttpResponse:
        """Show the list, with a warning if any delivery is exhausted."""
        if request.method == "GET":
            count = Delivery.objects.filter(status=DeliveryStatus.EXHAUSTED).count()
            if count:
                self.message_user(request, f"Exhausted deliveries: {count}.", messages.WARNING)
        return super().changelist_view(request, extra_context)

    @admin.action(description="Resend the selected exhausted deliveries")
    def resend(self, request: HttpRequest, deliveries: QuerySet[Delivery]) -> None:
        count = deliver.resend(deliveries, clock=timezone.now)
        self.message_user(request, f"Deliveries to be sent again: {count}.")
