"""Add account changes and work in admin to the audit trail.

They have many ways in, so signals catch them as they are saved.
"""

from django.contrib.admin.models import LogEntry
from django.db.models import Model
from django.db.models.signals import post_delete, post_save, pre_save
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from midp.access.models import ApiToken, Invitation, User
from midp.audit.models import Event
from midp.audit.standing_data import check_for_tampering
from midp.audit.trail import audited, record


def connect_signals() -> None:
    """Declare which fields of users and tokens are hashed, and connect this module's receivers."""
    audited(User, "username email organisation_id is_active is_superuser password")
    audited(ApiToken, "user_id sha256 expires_at revoked_at")
    post_save.connect(_user_saved, User)
    post_save.connect(_token_saved, ApiToken)
    post_save.connect(_invitation_saved, Invitation)
    post_save.connect(_device_saved, TOTPDevice)
    post_save.connect(_admin_action_logged, LogEntry)
    for model in (User, ApiToken):
        pre_save.connect(check_for_tampering, model)
    post_delete.connect(_device_removed, TOTPDevice)


def _record_account_change(description: str, user: User, about: Model | None = None) -> None:
    record(Event.ACCOUNT, description, now=timezone.now(), provider=user.provider_id, about=about)


def _user_saved(
    instance: User, created: bool, update_fields: frozenset[str] | None, raw: bool, **_: object
) -> None:
    if not raw and update_fields != {"last_login"}:
        state = "active" if instance.is_active else "inactive"
        what = f"{instance} was {'created' if created else 'changed'}"
        _record_account_change(
            f"Account {what}: {instance.organisation_id}, {state}.", instance, instance
        )


def _token_saved(instance: ApiToken, raw: bool, **_: object) -> None:
    if not raw:
        done = "revoked" if instance.revoked_at else "issued"
        _record_account_change(f"Token {instance} was {done}.", instance.user, instance)


def _invitation_saved(instance: Invitation, created: bool, raw: bool, **_: object) -> None:
    if raw or not (created or instance.accepted_as):
        return
    description = (
        f"{instance.email} was invited to {instance.organisation_id} by {instance.invited_by}"
    )
    accepted = f", and has joined as {instance.accepted_as}" if instance.accepted_as else ""
    record(Event.ACCOUNT, f"{description}{accepted}.", now=timezone.now())


def _device_saved(instance: TOTPDevice, created: bool, raw: bool, **_: object) -> None:
    if created and not raw:
        _record_account_change(
            f"Two-step sign-in was turned on for {instance.user}.", instance.user
        )


def _device_removed(instance: TOTPDevice, **_: object) -> None:
    _record_account_change(f"Two-step sign-in was turned off for {instance.user}.", instance.user)


def _admin_action_logged(instance: LogEntry, raw: bool, **_: object) -> None:
    if not raw:
        kind = getattr(instance.content_type, "name", "record")
        what = f"{instance.get_action_flag_display()} of {kind} {instance.object_repr}."
        description = f"{what} {instance.get_change_message()}".strip()
        record(Event.ADMINISTRATION, description, now=instance.action_time, by=instance.user)
