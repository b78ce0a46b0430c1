"""The real settings, in a scratch folder. DATABASE_URL moves the suite to PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["MIDP_HOME"] = tempfile.mkdtemp(prefix="midp-tests-")
atexit.register(shutil.rmtree, os.environ["MIDP_HOME"], ignore_errors=True)

from portal.settings import *  # noqa: F403
from portal.settings import DATABASES, MIDP_HOME

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

# The tests of accounts turn these on.
RATE_LIMITS = {}
REQUIRE_TOTP = False

# Otherwise every test client lists all the static files afresh.
WHITENOISE_AUTOREFRESH = True

_database = DATABASES["default"]
_database["CONN_MAX_AGE"] = 0
if "sqlite" in _database["ENGINE"]:
    # A file, so that threads meet the same locking as in production.
    _database["TEST"] = {"NAME": str(MIDP_HOME / "test.sqlite3")}
    _database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    _database["TEST"] = {"NAME": f"test_midp_{os.getpid()}"}

# Tasks queued in this process go nowhere. The journeys run real brokers of their own.
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT = "memory"
CELERY_BROKER_TRANSPORT_OPTIONS = {}
os.environ.pop("CELERY_BROKER_URL", None)
