"""Two-step sign-in: an authenticator app (RFC 6238), and recovery codes for when it is lost."""

import math
import secrets

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from midp.access.models import User
from midp.access.tokens import digest
from midp.common.findings import Refused
from midp.common.ledger import Clock, ledger

RECOVERY_CODES = 10
_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # Nothing that is easily misread on paper.


def is_required(user: User) -> bool:
    """Return whether this user must use two-step sign-in."""
    return settings.REQUIRE_TOTP and user.is_staff


def device_id(user: User) -> int | None:
    """Return the id of the user's authenticator app, or None if two-step sign-in is off."""
    return _authenticator_apps(user).values_list("pk", flat=True).first()


def codes_left(user: User) -> int:
    """Return how many unused recovery codes the user has."""
    return StaticToken.objects.filter(device__user=user).count()


def turn_on(user: User, key: str, code: str, *, clock: Clock) -> list[str]:
    """Turn two-step sign-in on if `code` shows that the app has `key`. Return recovery codes."""
    with ledger(clock):
        if device_id(user):
            raise Refused.because("two_step_on", "Two-step sign-in is already on.")
        device = TOTPDevice.objects.create(user=user, name="Authenticator app", key=key)
        if not device.verify_token(_normalise_code(code)):
            raise _wrong_code()
        return new_recovery_codes(user)


@transaction.atomic
def turn_off(user: User) -> None:
    """Remove the user's authenticator app and recovery codes."""
    TOTPDevice.objects.filter(user=user).delete()
    StaticDevice.objects.filter(user=user).delete()


@transaction.atomic
def new_recovery_codes(user: User) -> list[str]:
    """Replace the user's recovery codes, and return the new ones, which cannot be had again."""
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="Recovery codes")
    codes = [_random_recovery_code() for _ in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(
        StaticToken(device=device, token=_hash_recovery_code(c)) for c in codes
    )
    return codes


def check_code(user: User, code: str, *, clock: Clock) -> None:
    """Use up a code from the app or a recovery code, or refuse it.

    Each wrong code doubles the wait before the next may be tried.
    """
    from_app = len(_normalise_code(code)) <= 8  # A recovery code has 12 characters.
    devices = _authenticator_apps(user) if from_app else StaticDevice.objects.filter(user=user)
    with transaction.atomic():
        device = devices.select_for_update().first()
        if device is None:
            raise _wrong_code()
        allowed, why = device.verify_is_allowed()
        if not allowed:
            seconds = max(1, math.ceil((why["locked_until"] - clock()).total_seconds()))
            raise Refused.because(
                "code_too_soon",
                f"The last code was wrong, so wait {seconds} s before you try again.",
                column="code",
            )
        is_right = device.verify_token(
            _normalise_code(code) if from_app else _hash_recovery_code(code)
        )
    if not is_right:  # Raised out here, or the count of failures would be rolled back.
        raise _wrong_code()


def _authenticator_apps(user: User) -> QuerySet[TOTPDevice]:
    return TOTPDevice.objects.filter(user=user, confirmed=True)


def _random_recovery_code() -> str:
    """Return three groups of four characters, such as `k7mp-x2qa-9dwe`."""
    groups = ("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(3))
    return "-".join(groups)


def _normalise_code(code: str) -> str:
    """Return a code in lower case, without its spaces and hyphens."""
    return "".join(code.split()).replace("-", "").lower()


def _hash_recovery_code(code: str) -> str:
    return digest(_normalise_code(code))[:16]  # All that the library's column holds.


def _wrong_code() -> Refused:
    return Refused.because(
        "code_wrong", "That code is wrong, too old or already used.", column="code"
    )
