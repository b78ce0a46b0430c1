"""The addresses of the pages and API routes for runs."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.common.pages import converters  # noqa: F401
from midp.runs.api import routes
from midp.runs.pages import balancing, runs, side_by_side, timetable

pages = [
    path("balancing/", balancing.load, name="load-balancing"),
    path("balancing/template/<day:day>/", balancing.template, name="balancing-template"),
    path("indicative/<day:day>/<int:period>/", runs.indicative_period, name="indicative-period"),
    path("rules/", side_by_side.side_by_side, name="side-by-side"),
    path(
        "runs/<int:pk>/periods/<int:period>/rules/",
        side_by_side.run_period_side_by_side,
        name="run-period-rules",
    ),
    path("runs/", runs.runs, name="runs"),
    path("runs/new/", runs.start, name="start-run"),
    path("runs/<int:pk>/", runs.run, name="run"),
    path("runs/<int:pk>/void/", runs.void, name="void-run"),
    path("runs/<int:pk>/results/", runs.run_results, name="run-results"),
    path("runs/<int:pk>/periods/<int:period>/", runs.run_period, name="run-period"),
    path("timetable/", timetable.timetable, name="timetable"),
    path("runs/compare/", timetable.comparison, name="compare-runs"),
    path("runs/<int:pk>/decision/", timetable.decision, name="run-decision"),
]

router = SimpleRouter()
router.register("runs", routes.Runs, basename="api-run")

api_routes = [
    *router.urls,
    path("balancing/<str:date>/", routes.Balancing.as_view()),
    path("indicative-balancing/<str:date>/", routes.IndicativeBalancing.as_view()),
    path("indicative-prices/<str:date>/", routes.IndicativePrices.as_view()),
    path("indicative-prices/<str:date>/<int:period>/", routes.IndicativeWorking.as_view()),
    path("balancing-template/<str:date>/", routes.BalancingTemplate.as_view()),
    path("timetable/<str:date>/", routes.TimetableView.as_view()),
    path("price/compare/", routes.SideBySide.as_view()),
    path("price/", routes.Price.as_view()),
]
