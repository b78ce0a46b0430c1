from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.oversight import api, board_views, views
from midp.oversight.case_api import case_views
from midp.oversight.forms import REPORTS
from midp.oversight.registers import REGISTERS

pages = [
    path("board/", board_views.board, name="board"),
    path("oversight/", views.index, name="oversight"),
    *(path(f"oversight/{name}/", views.report, {"name": name}, name=name) for name in REPORTS),
    path("oversight/monthly-reports/", views.monthly_reports, name="monthly-reports"),
    path("oversight/trades/", views.trades, name="trades"),
    path("oversight/evidence/", views.evidence, name="evidence"),
    path("oversight/verifications/", views.verification, name="verification"),
    *(
        path(f"oversight/{each.name}/{ending}", view, {"register": each}, name=prefix + each.name)
        for each in REGISTERS
        for ending, view, prefix in (
            ("", views.register, ""),
            ("new/", views.log_case, "log-"),
            ("<int:pk>/close/", views.close_case, "close-"),
        )
    ),
]

router = SimpleRouter()
router.register("oversight/verifications", api.Verifications, basename="api-verification")
for each in REGISTERS:
    router.register(f"oversight/{each.name}", case_views(each), basename=f"api-{each.name}")

api_routes = [
    path("board/", board_views.Board.as_view()),
    *(path(f"oversight/{name}/", api.report_view(name)) for name in REPORTS),
    path("oversight/monthly-reports/", api.MonthlyReports.as_view()),
    path("oversight/trades/", api.Trades.as_view()),
    path("oversight/evidence/", api.Evidence.as_view()),
    *router.urls,
]
