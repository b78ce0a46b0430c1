from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.common import converters  # noqa: F401
from midp.runs import api, rule_views, run_views, views

pages = [
    path("balancing/", run_views.load, name="load-balancing"),
    path("balancing/template/<day:day>/", run_views.template, name="balancing-template"),
    path(
        "indicative/<day:day>/<int:period>/", run_views.indicative_period, name="indicative-period"
    ),
    path("rules/", rule_views.side_by_side, name="side-by-side"),
    path(
        "runs/<int:pk>/periods/<int:period>/rules/", rule_views.run_period, name="run-period-rules"
    ),
    path("runs/", run_views.runs, name="runs"),
    path("runs/new/", run_views.start, name="start-run"),
    path("runs/<int:pk>/", run_views.run, name="run"),
    path("runs/<int:pk>/void/", run_views.void, name="void-run"),
    path("runs/<int:pk>/results/", run_views.run_results, name="run-results"),
    path("runs/<int:pk>/periods/<int:period>/", run_views.run_period, name="run-period"),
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
    path("indicative-prices/<str:date>/<int:period>/", api.IndicativeWorking.as_view()),
    path("balancing-template/<str:date>/", api.BalancingTemplate.as_view()),
    path("timetable/<str:date>/", api.Timetable.as_view()),
    path("price/compare/", api.SideBySide.as_view()),
    path("price/", api.Price.as_view()),
]
