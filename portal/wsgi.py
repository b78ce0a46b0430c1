"""The WSGI application."""

import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from midp.common.bulk import collector_paused

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

with collector_paused():
    application = get_wsgi_application()
    reverse("home")  # Loads every view once, before the server forks.
    gc.freeze()
