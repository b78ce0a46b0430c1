"""The account page, tokens and invitations."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from midp.access import invitations, tokens, two_step
from midp.access.models import User
from midp.access.pages.decorators import needs
from midp.access.pages.forms import InviteForm, JoinForm, TokenForm
from midp.access.permissions import Right, caller
from midp.access.rate_limits import rate_limited
from midp.common.costs import Cost, costs
from midp.common.findings import Refused
from midp.common.pages.forms import posted
from midp.common.requests import show_refusal


@login_required
@costs(Cost.ORDINARY)
def account(request: HttpRequest) -> HttpResponse:
    """Show the user's tokens and the state of their two-step sign-in."""
    user, now = caller(request), timezone.now()
    context = {
        "two_step_on": two_step.device_id(user) is not None,
        "required": two_step.is_required(user),
        "codes_left": two_step.codes_left(user),
        "tokens": [(token, token.state(now)) for token in user.tokens.all()],
    }
    return render(request, "access/account.html", context)


@login_required
@costs(Cost.ORDINARY)
@never_cache
def new_token(request: HttpRequest) -> HttpResponse:
    """Ask for a token's name and expiry, and then show its secret once."""
    form = TokenForm(*posted(request))
    if form.is_valid():
        name, expires_at = form.cleaned_data["name"], form.expires_at(timezone.now())
        try:
            token, secret = tokens.create_token(
                caller(request), name, expires_at, clock=timezone.now
            )
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            return render(request, "access/token.html", {"token": token, "secret": secret})
    return render(request, "access/new_token.html", {"form": form})


@login_required
@costs(Cost.ORDINARY)
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for confirmation, and then revoke one of the user's own tokens."""
    own = caller(request).tokens.filter(pk=pk)
    token = get_object_or_404(own)
    if request.method != "POST":
        return render(request, "access/revoke_token.html", {"token": token})
    tokens.revoke(own, timezone.now())
    messages.success(request, f"The token {token.name} is revoked.")
    return redirect("account")


@needs(Right.ADMINISTER)
@costs(Cost.ORDINARY)
def invite(request: HttpRequest) -> HttpResponse:
    """Let BSCCo invite a person into an organisation."""
    form = InviteForm(*posted(request))
    if form.is_valid():
        try:
            invitations.invite(**form.cleaned_data, by=caller(request), clock=timezone.now)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(
                request, f"An invitation is on its way to {form.cleaned_data['email']}."
            )
            return redirect("invite")
    return render(request, "access/invite.html", {"form": form, "days": invitations.LIFETIME.days})


@costs(Cost.ORDINARY, write=Cost.PASSWORD)
@rate_limited
@never_cache
@sensitive_post_parameters()
def join(request: HttpRequest, secret: str) -> HttpResponse:
    """Let the holder of an invitation's link choose a username and password."""
    invitation = invitations.find_open_invitation(secret, timezone.now())
    if invitation is None:
        return render(request, "access/invitation_closed.html", status=404)
    form = JoinForm(*posted(request), instance=User(email=invitation.email))
    if form.is_valid():
        try:
            invitations.accept(secret, form.save(commit=False), clock=timezone.now)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, "Your account is ready. Sign in to use it.")
            return redirect("sign-in")
    return render(request, "access/join.html", {"form": form, "invitation": invitation})
