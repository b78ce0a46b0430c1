"""The WSGI application."""

import gc
import os
import sys
import tempfile
from pathlib import Path

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from midp.common.garbage_collection import collector_paused
from midp.reading.large_files import one_large_file_at_a_time
from portal.serving.admission import with_admission_control

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

# Python would quietly move to another folder for good, if this one were full when first needed.
if (_temporary := os.environ.get("TMPDIR")) and Path(_temporary).is_dir():
    tempfile.tempdir = _temporary

# An upload releases the GIL at each query. This is how long a busy thread may then keep it.
sys.setswitchinterval(0.0002)

with collector_paused():
    application = with_admission_control(one_large_file_at_a_time()(get_wsgi_application()))
    reverse("home")  # Loads every view once, so that no first request waits for that.
    gc.freeze()
