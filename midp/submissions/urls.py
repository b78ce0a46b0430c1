from django.urls import path
from rest_framework.routers import SimpleRouter

from midp.common import converters  # noqa: F401
from midp.submissions import (
    api,
    day_api,
    day_views,
    download_api,
    excusal_views,
    miss_api,
    upload_views,
    views,
)
from midp.submissions.idd import api as idd_api
from midp.submissions.idd import views as idd_views

pages = [
    path("days/", day_views.provider_home, name="provider-home"),
    path("days/<day:day>/", day_views.provider_home, name="provider-month"),
    path("days/<slug:provider>/<day:day>/", day_views.provider_day, name="provider-day"),
    path("submissions/new/<uuid:pk>/", upload_views.check, name="check-upload"),
    path("submissions/", views.receipts, name="receipts"),
    path("submissions/new/", upload_views.upload, name="upload"),
    path("submissions/new/<uuid:pk>/findings/", upload_views.held_findings, name="held-findings"),
    path("blank-report/", upload_views.blank, name="blank-report"),
    path("submissions/<int:pk>/findings/", views.receipt_findings, name="receipt-findings"),
    path("submissions/<int:pk>/", views.receipt, name="receipt"),
    path("submissions/<int:pk>/file/", views.original_file, name="original-file"),
    path("idd-exchanges/", idd_views.exchanges, name="idd-exchanges"),
    path("idd-exchanges/<int:pk>/", idd_views.exchange, name="idd-exchange"),
    path("idd-exchanges/<int:pk>/response/", idd_views.response, name="idd-response"),
    path("idd-export/", idd_views.export, name="idd-export"),
    path("excusals/", excusal_views.listing, name="excusals"),
    path("excusals/new/", excusal_views.excuse, name="excuse"),
    path("excusals/<int:pk>/withdraw/", excusal_views.withdraw, name="withdraw-excusal"),
    path("period-data/new/", views.period_data, name="period-data"),
    path("inability-notices/", views.inability_notices, name="inability-notices"),
    path("inability-notices/new/", views.give_inability_notice, name="give-inability-notice"),
    path("inability-notices/<int:pk>/", views.inability_notice, name="inability-notice"),
]

router = SimpleRouter()
router.register("submissions", api.Submissions, basename="api-submission")
router.register("inability-notices", api.InabilityNotices, basename="api-inability-notice")
router.register("excusals", miss_api.Excusals, basename="api-excusal")
router.register("idd-exchanges", idd_api.IddExchanges, basename="api-idd-exchange")

api_routes = [
    *router.urls,
    path("misses/", miss_api.Misses.as_view()),
    path("zeroings/", miss_api.Zeroings.as_view()),
    path("days/", day_api.Days.as_view()),
    path("days/<slug:provider>/<str:date>/", day_api.DayHistory.as_view()),
    path("submissions/<int:pk>/file/", download_api.OriginalFile.as_view()),
    path("submissions/<int:pk>/findings/", download_api.ReceiptFindings.as_view()),
    path("blank-report/<str:date>/", download_api.BlankReport.as_view()),
    path("idd-export/<str:date>/<str:provider>/", idd_api.IddExport.as_view()),
    path("period-data/", api.PeriodData.as_view()),
    path("market-index/<str:date>/", api.MarketIndexDay.as_view()),
    path("calendar/<str:date>/", api.CalendarDay.as_view()),
]
