from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.runs import api, views

pages = [
    path("timetable/", views.timetable, name="timetable"),
    path("runs/compare/", views.comparison, name="compare-runs"),
    path("runs/<int:pk>/decision/", views.decision, name="run-decision"),
]

router = SimpleRouter()
router.register("runs", api.Runs, basename="api-run")

api_routes = [
    *router.urls,
    path("balancing/<str:date>/", api.Balancing.as_view()),
    path("indicative-balancing/<str:date>/", api.IndicativeBalancing.as_view()),
    path("indicative-prices/<str:date>/", api.IndicativePrices.as_view()),
    path("timetable/<str:date>/", api.Timetable.as_view()),
    path("price/", api.Price.as_view()),
]
