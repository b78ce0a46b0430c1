"""Routes of the inbox page and of the API's list of notices."""

from django.urls import path

from midp.notices import api
from midp.notices import pages as views

pages = [path("notices/", views.inbox, name="notices")]
api_routes = [path("notices/", api.Notices.as_view(), name="api-notices")]
