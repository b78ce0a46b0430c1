"""Signing in, and choosing a password. No one is signed in until every step is passed."""

from typing import Any
from urllib.parse import urlencode

from axes.utils import reset as unlock
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, views
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from midp.access import two_step
from midp.access.middleware import DEVICE
from midp.access.models import User
from midp.access.pages import forms
from midp.access.rate_limits import rate_limited, too_many_requests
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.pages.forms import posted
from midp.common.requests import show_refusal

# In the session: who gave the right password, and has still to give a code.
_HALF_WAY = "half_way"
SECONDS_FOR_CODE = 600


class SignIn(views.LoginView):
    """Checks the password, and then signs the user in or asks for their code."""

    cost = Cost.SLIGHT
    write_cost = Cost.PASSWORD
    template_name = "access/sign_in.html"
    form_class = forms.SignInForm

    def form_valid(self, form: Any) -> HttpResponse:
        user: User = form.get_user()
        if two_step.device_id(user) is None:
            _complete_sign_in(self.request, user, None)
            return HttpResponseRedirect(self.get_success_url())
        self.request.session.cycle_key()
        self.request.session[_HALF_WAY] = {
            "user": user.pk,
            "password": user.get_session_auth_hash(),
            "until": timezone.now().timestamp() + SECONDS_FOR_CODE,
            "next": self.get_success_url(),
        }
        return redirect("sign-in-code")


@costs(Cost.SLIGHT)
@rate_limited
@never_cache
@sensitive_post_parameters()
def enter_code(request: HttpRequest) -> HttpResponse:
    """Ask for the code of someone who has just given the right password, and sign them in."""
    pending = request.session.get(_HALF_WAY, {})
    user = User.objects.filter(pk=pending.get("user"), is_active=True).first()
    if (
        user is None
        or pending["password"] != user.get_session_auth_hash()
        or pending["until"] < timezone.now().timestamp()
    ):
        messages.info(request, "Enter your username and password first.")
        return redirect("sign-in")
    form = forms.CodeForm(*posted(request))
    if form.is_valid():
        try:
            two_step.check_code(user, form.cleaned_data["code"], clock=timezone.now)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            _complete_sign_in(request, user, two_step.device_id(user))
            return HttpResponseRedirect(pending["next"])
    return render(request, "access/sign_in_code.html", {"form": form})


def _complete_sign_in(request: HttpRequest, user: User, device: int | None) -> None:
    """Sign the user in, and record in the session which authenticator they have."""
    login(request, user, "django.contrib.auth.backends.ModelBackend")
    request.session.pop(_HALF_WAY, None)
    request.session[DEVICE] = device


@costs(Cost.ORDINARY)
def admin_sign_in(request: HttpRequest) -> HttpResponse:
    """Redirect from admin's own sign-in form, which would ask for no code, to the portal's."""
    if request.user.is_staff:
        return redirect("admin:index")
    if request.user.is_authenticated:
        raise PermissionDenied
    query = urlencode({"next": request.GET.get("next") or reverse("admin:index")}, safe="/")
    return HttpResponseRedirect(f"{reverse('sign-in')}?{query}")


def locked_out(request: HttpRequest, *_: object) -> HttpResponse:
    """Show the page for someone whom django-axes has locked out after too many wrong passwords."""
    return too_many_requests(
        request, "access/locked.html", int(settings.AXES_COOLOFF_TIME.total_seconds())
    )


class ForgotPassword(views.PasswordResetView):
    """Mails a link with which to choose a new password."""

    cost = Cost.ORDINARY
    template_name = "access/forgot_password.html"
    form_class = forms.ResetForm
    success_url = reverse_lazy("reset-sent")


class NewPassword(SuccessMessageMixin, views.PasswordResetConfirmView):
    """Sets a new password from a reset link, and lifts any lock-out."""

    cost = Cost.ORDINARY
    write_cost = Cost.PASSWORD
    template_name = "access/new_password.html"
    form_class = forms.NewPasswordForm
    success_url = reverse_lazy("sign-in")
    success_message = "Your password is changed. Sign in with it."

    def form_valid(self, form: Any) -> HttpResponse:
        unlock(username=form.user.username)
        return super().form_valid(form)


class ChangePassword(SuccessMessageMixin, views.PasswordChangeView):
    """Changes the password of a signed-in user."""

    cost = Cost.ORDINARY
    write_cost = Cost.PASSWORD
    template_name = "access/change_password.html"
    form_class = forms.ChangePasswordForm
    success_url = reverse_lazy("account")
    success_message = "Your password is changed, and you are signed out everywhere else."
