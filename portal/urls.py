from django.contrib import admin
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import include, path
from django.views.generic import TemplateView

from midp.submissions import views as submissions
from portal.health import healthz

urlpatterns = [
    path("", TemplateView.as_view(template_name="home.html"), name="home"),
    path("sign-in/", LoginView.as_view(template_name="access/sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("submissions/", submissions.receipts, name="receipts"),
    path("submissions/new/", submissions.upload, name="upload"),
    path("submissions/<int:pk>/", submissions.receipt, name="receipt"),
    path("submissions/<int:pk>/file/", submissions.original_file, name="original-file"),
    path("admin/", admin.site.urls),
    path("api/v1/", include("portal.api_urls")),
    path("healthz", healthz, name="healthz"),
]
