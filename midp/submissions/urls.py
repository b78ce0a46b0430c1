"""The addresses of the submission pages and API routes."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.common.pages import converters  # noqa: F401
from midp.submissions.api import (
    downloads,
    inability,
    market_index,
    misses,
    provider_days,
    receipts,
    remembered,
)
from midp.submissions.api import idd as idd_api
from midp.submissions.pages import correcting, excusing, upload
from midp.submissions.pages import idd as idd_pages
from midp.submissions.pages import inability as inability_pages
from midp.submissions.pages import provider_days as day_pages
from midp.submissions.pages import receipts as receipt_pages
from midp.submissions.pages import remembered as remembered_pages

pages = [
    path("days/", day_pages.provider_home, name="provider-home"),
    path("days/<day:day>/", day_pages.provider_home, name="provider-month"),
    path("days/<day:day>/correct/", correcting.correct, name="correct-day"),
    path("days/<slug:provider>/<day:day>/", day_pages.provider_day, name="provider-day"),
    path("submissions/new/<uuid:pk>/", upload.check, name="check-upload"),
    path("submissions/", receipt_pages.receipts, name="receipts"),
    path("submissions/new/", upload.upload, name="upload"),
    path("submissions/new/<uuid:pk>/findings/", upload.held_findings, name="held-findings"),
    path("submissions/new/<uuid:pk>/reading/", upload.how_to_read, name="how-to-read"),
    path("remembered-choices/", remembered_pages.listing, name="remembered-choices"),
    path("remembered-choices/<int:pk>/remove/", remembered_pages.remove, name="remove-choices"),
    path("blank-report/", upload.blank, name="blank-report"),
    path("submissions/<int:pk>/findings/", receipt_pages.receipt_findings, name="receipt-findings"),
    path("submissions/<int:pk>/", receipt_pages.receipt, name="receipt"),
    path("submissions/<int:pk>/file/", receipt_pages.original_file, name="original-file"),
    path("idd-exchanges/", idd_pages.exchanges, name="idd-exchanges"),
    path("idd-exchanges/<int:pk>/", idd_pages.exchange, name="idd-exchange"),
    path("idd-exchanges/<int:pk>/response/", idd_pages.response, name="idd-response"),
    path("idd-export/", idd_pages.export, name="idd-export"),
    path("excusals/", excusing.listing, name="excusals"),
    path("excusals/new/", excusing.excuse, name="excuse"),
    path("excusals/<int:pk>/withdraw/", excusing.withdraw, name="withdraw-excusal"),
    path("period-data/new/", receipt_pages.period_data, name="period-data"),
    path("inability-notices/", inability_pages.inability_notices, name="inability-notices"),
    path(
        "inability-notices/new/",
        inability_pages.give_inability_notice,
        name="give-inability-notice",
    ),
    path("inability-notices/<int:pk>/", inability_pages.inability_notice, name="inability-notice"),
    path(
        "inability-notices/<int:pk>/withdraw/",
        inability_pages.withdraw_inability,
        name="withdraw-inability",
    ),
]

router = SimpleRouter()
router.register("submissions", receipts.Submissions, basename="api-submission")
router.register("inability-notices", inability.InabilityNotices, basename="api-inability-notice")
router.register("remembered-choices", remembered.Remembered, basename="api-remembered-choices")
router.register("excusals", misses.Excusals, basename="api-excusal")
router.register("idd-exchanges", idd_api.IddExchanges, basename="api-idd-exchange")

api_routes = [
    *router.urls,
    path("misses/", misses.Misses.as_view()),
    path("zeroings/", misses.Zeroings.as_view()),
    path("days/", provider_days.Days.as_view()),
    path("days/<slug:provider>/<str:date>/", provider_days.DayHistory.as_view()),
    path("submissions/<int:pk>/file/", downloads.OriginalFile.as_view()),
    path("submissions/<int:pk>/findings/", downloads.ReceiptFindings.as_view()),
    path("blank-report/<str:date>/", downloads.BlankReport.as_view()),
    path("idd-export/<str:date>/<str:provider>/", idd_api.IddExport.as_view()),
    path("period-data/", receipts.PeriodData.as_view()),
    path("market-index/", market_index.MarketIndexDays.as_view()),
    path("market-index/<str:date>/", market_index.MarketIndexDay.as_view()),
    path("calendar/<str:date>/", market_index.CalendarDay.as_view()),
]
