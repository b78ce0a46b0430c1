"""Routes under /api/v1/. Outside programs rely on them: add, but never rename or remove."""

from django.urls import path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from midp.runs import api as runs
from midp.submissions import api as submissions

router = SimpleRouter()
router.register("submissions", submissions.Submissions, basename="api-submission")
router.register("runs", runs.Runs, basename="api-run")

urlpatterns = [
    *router.urls,
    path("market-index/<str:date>/", submissions.MarketIndexDay.as_view()),
    path("calendar/<str:date>/", submissions.CalendarDay.as_view()),
    path("balancing/<str:date>/", runs.Balancing.as_view()),
    path("price/", runs.Price.as_view()),
    path("schema/", SpectacularAPIView.as_view(authentication_classes=[]), name="api-schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api-schema", authentication_classes=[]),
        name="api-docs",
    ),
]
