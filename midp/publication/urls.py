"""The addresses of the public pages and API routes."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.publication import api
from midp.publication import pages as views
from midp.publication.datasets import DATASETS

pages = [
    *(path(f"data/{d.name}/", views.dataset_page, {"dataset": d}, name=d.name) for d in DATASETS),
    path("data/market-index/year/", views.year_page, name="market-index-year"),
    path("statements/", views.statements, name="statements"),
    path("statements/<int:version>/", views.statement, name="statement"),
    path("check/", views.check, name="check-file"),
]

router = SimpleRouter()
router.register("statements", api.Statements, basename="api-statement")

api_routes = [
    *router.urls,
    *(
        path(f"published/{dataset.name}/{ending}", view)
        for dataset in DATASETS
        for ending, view in zip(("", "csv/"), api.dataset_views(dataset), strict=True)
    ),
    path("check/", api.Check.as_view()),
]
