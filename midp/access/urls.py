from django.contrib.auth.views import LoginView, LogoutView
from django.urls import URLPattern, path

pages = [
    path("sign-in/", LoginView.as_view(template_name="access/sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
]

api_routes: list[URLPattern] = []
