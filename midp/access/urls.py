from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views.generic import TemplateView

from midp.access import sign_in, token_api, two_step_views, views
from midp.access.limits import rate_limited

pages = [
    path("sign-in/", rate_limited(sign_in.SignIn.as_view()), name="sign-in"),
    path("sign-in/code/", sign_in.enter_code, name="sign-in-code"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("admin/login/", sign_in.admin_sign_in),
    path("reset/", rate_limited(sign_in.ForgotPassword.as_view()), name="forgot-password"),
    path(
        "reset/sent/",
        TemplateView.as_view(template_name="access/reset_sent.html"),
        name="reset-sent",
    ),
    path(
        "reset/<uidb64>/<token>/", rate_limited(sign_in.NewPassword.as_view()), name="new-password"
    ),
    path("invite/", views.invite, name="invite"),
    path("join/<slug:secret>/", views.join, name="invitation"),
    path("account/", views.account, name="account"),
    path(
        "account/password/", rate_limited(sign_in.ChangePassword.as_view()), name="change-password"
    ),
    path("account/two-step/", two_step_views.turn_on, name="two-step-on"),
    path("account/two-step/off/", two_step_views.turn_off, name="two-step-off"),
    path("account/recovery-codes/", two_step_views.new_recovery_codes, name="recovery-codes"),
    path("account/tokens/new/", views.new_token, name="new-token"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
]

api_routes = [
    path("tokens/", token_api.Tokens.as_view(), name="api-tokens"),
    path("tokens/<int:pk>/", token_api.Token.as_view(), name="api-token"),
]
