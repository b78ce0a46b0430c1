"""The pages that turn two-step sign-in on and off."""

from base64 import b32encode
from textwrap import wrap

import segno
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from midp.access import two_step
from midp.access.middleware import DEVICE
from midp.access.pages.forms import CodeForm, FirstCodeForm
from midp.access.permissions import caller
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.pages.forms import posted
from midp.common.requests import show_refusal

# In the session until it is confirmed, so that no other session is ever shown the same key.
_NEW_KEY = "two_step_key"


@login_required
@costs(Cost.ORDINARY)
@never_cache
def turn_on(request: HttpRequest) -> HttpResponse:
    """Show a key for an authenticator app, and turn two-step sign-in on when given its code."""
    user = caller(request)
    if two_step.device_id(user):
        return redirect("account")
    key = request.session.setdefault(_NEW_KEY, default_key())
    form = FirstCodeForm(*posted(request))
    if form.is_valid():
        try:
            codes = two_step.turn_on(user, key, form.cleaned_data["code"], clock=timezone.now)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            del request.session[_NEW_KEY]
            request.session.cycle_key()
            request.session[DEVICE] = two_step.device_id(user)
            return render(request, "access/recovery_codes.html", {"codes": codes})
    device = TOTPDevice(user=user, key=key)
    context = {
        "form": form,
        "required": two_step.is_required(user),
        "qr_code": segno.make(device.config_url).svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(wrap(b32encode(device.bin_key).decode(), 4)),
    }
    return render(request, "access/two_step_on.html", context)


@login_required
@costs(Cost.ORDINARY)
@never_cache
def turn_off(request: HttpRequest) -> HttpResponse:
    """Ask for a code, and then turn two-step sign-in off."""
    user = caller(request)
    if not two_step.device_id(user):
        return redirect("account")
    form = CodeForm(*posted(request))
    if _accept_code(request, form):
        two_step.turn_off(user)
        request.session[DEVICE] = None
        messages.success(request, "Your old app and recovery codes no longer work.")
        return redirect("account")
    context = {"form": form, "required": two_step.is_required(user)}
    return render(request, "access/two_step_off.html", context)


@login_required
@costs(Cost.ORDINARY)
@never_cache
def new_recovery_codes(request: HttpRequest) -> HttpResponse:
    """Ask for a code, and then replace the user's recovery codes and show the new ones."""
    user = caller(request)
    if not two_step.device_id(user):
        return redirect("account")
    form = CodeForm(*posted(request))
    if _accept_code(request, form):
        codes = two_step.new_recovery_codes(user)
        return render(request, "access/recovery_codes.html", {"codes": codes})
    return render(request, "access/new_recovery_codes.html", {"form": form})


def _accept_code(request: HttpRequest, form: CodeForm) -> bool:
    """Use up the form's code and return True, or leave any error on the form and return False."""
    if form.is_valid():
        try:
            two_step.check_code(caller(request), form.cleaned_data["code"], clock=timezone.now)
        except Refused as refusal:
            show_refusal(form, refusal)
    return form.is_valid()
