"""The site's routes, gathered from each subject. Add routes, but never rename or remove one."""

from django.contrib import admin
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from midp.access import urls as access
from midp.common.costs import Cost, costs
from midp.notices import urls as notices
from midp.oversight import urls as oversight
from midp.publication import urls as publication
from midp.publication.insights import urls as insights
from midp.runs import urls as runs
from midp.statements import urls as statements
from midp.submissions import urls as submissions
from portal.operations.health import healthz, readyz
from portal.operations.metrics import Metrics
from portal.site.views import home

SUBJECTS = [access, notices, statements, submissions, runs, oversight, publication]

schema = SpectacularAPIView.as_view(authentication_classes=[])
reference = SpectacularSwaggerSplitView.as_view(url_name="api-schema", authentication_classes=[])

api = [
    *(route for subject in SUBJECTS for route in subject.api_routes),
    path("schema/", costs(Cost.ORDINARY)(schema), name="api-schema"),
    path("docs/", costs(Cost.ORDINARY)(reference), name="api-docs"),
]

urlpatterns = [
    path("", home, name="home"),
    *(route for subject in SUBJECTS for route in subject.pages),
    path("admin/", admin.site.urls),
    path("api/v1/", include(api)),
    path("bmrs/api/v1/", include(insights.routes)),
    path("healthz", healthz, name="healthz"),
    path("readyz", readyz),
    path("metrics", Metrics.as_view()),
]

handler400 = "portal.site.views.bad_request"
handler404 = "portal.site.views.not_found"
handler500 = "portal.site.views.server_error"
