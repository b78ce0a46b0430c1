"""The routes for signing in, accounts, invitations and tokens."""

from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.generic import TemplateView

from midp.access.api import own_tokens
from midp.access.pages import account, sign_in, two_step_pages
from midp.access.rate_limits import rate_limited
from midp.common.costs import Cost, costs

pages = [
    path("sign-in/", rate_limited(sign_in.SignIn.as_view()), name="sign-in"),
    path("sign-in/code/", sign_in.enter_code, name="sign-in-code"),
    path("sign-out/", costs(Cost.ORDINARY)(LogoutView.as_view()), name="sign-out"),
    path("admin/login/", sign_in.admin_sign_in),
    path("reset/", rate_limited(sign_in.ForgotPassword.as_view()), name="forgot-password"),
    path(
        "reset/sent/",
        costs(Cost.SLIGHT)(TemplateView.as_view(template_name="access/reset_sent.html")),
        name="reset-sent",
    ),
    path(
        "reset/<uidb64>/<token>/", rate_limited(sign_in.NewPassword.as_view()), name="new-password"
    ),
    path("invite/", account.invite, name="invite"),
    path("join/<slug:secret>/", account.join, name="invitation"),
    path("account/", account.account, name="account"),
    path(
        "account/password/", rate_limited(sign_in.ChangePassword.as_view()), name="change-password"
    ),
    path("account/two-step/", two_step_pages.turn_on, name="two-step-on"),
    path("account/two-step/off/", two_step_pages.turn_off, name="two-step-off"),
    path("account/recovery-codes/", two_step_pages.new_recovery_codes, name="recovery-codes"),
    path("account/tokens/new/", account.new_token, name="new-token"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="revoke-token"),
]

api_routes = [
    path("tokens/", own_tokens.Tokens.as_view(), name="api-tokens"),
    path("tokens/<int:pk>/", own_tokens.Token.as_view(), name="api-token"),
]
