"""The routes of oversight: `pages` for people and `api_routes` for programs."""

from django.urls import URLPattern, path
from rest_framework.routers import SimpleRouter

from midp.oversight.api import jobs
from midp.oversight.api.board import Board
from midp.oversight.api.changes import Changes
from midp.oversight.api.registers import case_views
from midp.oversight.pages import board_page
from midp.oversight.pages import jobs as job_pages
from midp.oversight.registers.listing import REGISTERS, Register
from midp.oversight.requests import REPORTS


def _register_pages(register: Register) -> list[URLPattern]:
    name, arguments = register.name, {"register": register}
    root = f"oversight/{name}/"
    return [
        path(root, job_pages.register, arguments, name=name),
        path(f"{root}new/", job_pages.log_case, arguments, name=f"log-{name}"),
        path(f"{root}<int:pk>/close/", job_pages.close_case, arguments, name=f"close-{name}"),
    ]


pages = [
    path("board/", board_page.board, name="board"),
    path("oversight/", job_pages.index, name="oversight"),
    *(path(f"oversight/{name}/", job_pages.report, {"name": name}, name=name) for name in REPORTS),
    path("oversight/monthly-reports/", job_pages.monthly_reports, name="monthly-reports"),
    path("oversight/trades/", job_pages.trades, name="trades"),
    path("oversight/evidence/", job_pages.evidence, name="evidence"),
    path("oversight/verifications/", job_pages.verification, name="verification"),
    *(page for each in REGISTERS for page in _register_pages(each)),
]

router = SimpleRouter()
router.register("oversight/verifications", jobs.Verifications, basename="api-verification")
for each in REGISTERS:
    router.register(f"oversight/{each.name}", case_views(each), basename=f"api-{each.name}")

api_routes = [
    path("board/", Board.as_view()),
    path("changes/", Changes.as_view()),
    *(path(f"oversight/{name}/", jobs.report_view(name)) for name in REPORTS),
    path("oversight/monthly-reports/", jobs.MonthlyReports.as_view()),
    path("oversight/trades/", jobs.TradesView.as_view()),
    path("oversight/evidence/", jobs.Evidence.as_view()),
    *router.urls,
]
