from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.submissions import api, views

pages = [
    path("submissions/", views.receipts, name="receipts"),
    path("submissions/new/", views.upload, name="upload"),
    path("submissions/<int:pk>/", views.receipt, name="receipt"),
    path("submissions/<int:pk>/file/", views.original_file, name="original-file"),
]

router = SimpleRouter()
router.register("submissions", api.Submissions, basename="api-submission")

api_routes = [
    *router.urls,
    path("market-index/<str:date>/", api.MarketIndexDay.as_view()),
    path("calendar/<str:date>/", api.CalendarDay.as_view()),
]
