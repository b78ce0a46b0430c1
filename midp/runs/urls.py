from django.urls import URLPattern, path
from rest_framework.routers import SimpleRouter

from midp.runs import api

pages: list[URLPattern] = []

router = SimpleRouter()
router.register("runs", api.Runs, basename="api-run")

api_routes = [
    *router.urls,
    path("balancing/<str:date>/", api.Balancing.as_view()),
    path("price/", api.Price.as_view()),
]
