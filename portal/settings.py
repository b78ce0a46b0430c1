"""Settings. With nothing in the environment, everything runs from MIDP_HOME on loopback."""

from datetime import timedelta
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

from portal import environment as env
from portal.operations.data_folder import home_folder, keep_private, secret_key

PACKAGE = Path(__file__).resolve().parent

MIDP_HOME = home_folder()
try:
    keep_private(MIDP_HOME)
    SECRET_KEY = env.secret("MIDP_SECRET_KEY") or secret_key(MIDP_HOME)
except OSError as error:
    raise ImproperlyConfigured(
        f"Cannot use {MIDP_HOME} as the data folder: {error.strerror}. "
        "Set MIDP_HOME to a folder that you can write to."
    ) from error

DEBUG = env.flag("MIDP_DEBUG", False)
DEMO = env.flag("MIDP_DEMO", False)

# A provider's role code in the header of an IDD file.
IDD_ROLE = env.text("MIDP_IDD_ROLE", "MI")

# Web

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.hosts("MIDP_ALLOWED_HOSTS")]
# Where people reach the portal. A proxy may pass on some other host, so links never rely on that.
PUBLIC_ORIGIN = ""
if _site := env.site("MIDP_BASE_URL"):
    PUBLIC_ORIGIN = f"{_site.scheme}://{_site.netloc.lower()}"
    ALLOWED_HOSTS.append(f"[{_site.hostname}]" if "[" in _site.netloc else str(_site.hostname))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_ORIGIN, PUBLIC_ORIGIN.removesuffix(":443")]
    SECURE_SSL_HOST = _site.netloc if _site.scheme == "https" else None
if _https := env.flag("MIDP_HTTPS", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    # These are asked directly, not through the proxy.
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]
    SECURE_HSTS_SECONDS = env.number("MIDP_HSTS_SECONDS", 365 * 24 * 3600)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
PROXIES = env.number("MIDP_PROXIES", int(_https))

# Requests a minute, in each web process. Zero is no limit.
RATE_LIMITS = {
    name: env.number(f"MIDP_RATE_{name.upper()}", default)
    for name, default in {"api": 6000, "anonymous": 3000, "form": 60}.items()
    if env.flag("MIDP_RATE_LIMITS", True)
}
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    }
}

WEB_PROCESSES = env.number("MIDP_WEB_PROCESSES", 2, least=1)
ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 12_000  # A statement's form, with its 1,000 threshold lines.
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 1024 * 1024
FILE_UPLOAD_MAX_MEMORY_SIZE = 1024 * 1024  # A larger file waits its turn on disk.

INSTALLED_APPS = [
    "portal",
    "midp.access",
    "midp.audit",
    "midp.notices",
    "midp.statements",
    "midp.submissions",
    "midp.runs",
    "midp.oversight",
    "portal.site.admin.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "csp",
    "django_filters",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

MIDDLEWARE = [
    "portal.operations.logs.identify_requests",
    "portal.operations.health.allow_any_host_for_probes",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "portal.operations.health.require_matching_schema",
    "portal.site.http_caching.etags_and_gzip",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "midp.access.middleware.require_two_step",
    "midp.audit.middleware.audit_requests",
    "axes.middleware.AxesMiddleware",
    "midp.submissions.middleware.in_order_of_arrival",
    "portal.serving.web.large_bodies.large_bodies_take_turns",
    "midp.access.idempotency.answer_once",
]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # The QR code, and the API reference's icons.
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

# The wheel carries the checkout's templates/ inside this package.
_PACKAGED_TEMPLATES = PACKAGE / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [
            _PACKAGED_TEMPLATES if _PACKAGED_TEMPLATES.is_dir() else PACKAGE.parent / "templates"
        ],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "midp.access.pages.context.site",
            ],
        },
    },
]

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "Europe/London"
USE_TZ = True

# Signing in

AUTH_USER_MODEL = "access.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "home"
PASSWORD_RESET_TIMEOUT = 3600

AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_VERBOSE = False
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# By the pair, so that a stranger elsewhere cannot lock a provider out before its deadline.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "midp.access.rate_limits.client_address"
AXES_LOCKOUT_CALLABLE = "midp.access.pages.sign_in.locked_out"

REQUIRE_TOTP = env.flag("MIDP_REQUIRE_TOTP", not DEMO)
OTP_TOTP_ISSUER = "MIDP Portal"

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["midp.access.api.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["midp.access.api.authentication.HasRole"],
    "DEFAULT_THROTTLE_CLASSES": ["midp.access.rate_limits.ApiThrottle"],
    "DEFAULT_PARSER_CLASSES": ["midp.common.api.parsers.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["midp.common.api.parsers.SafeJSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "midp.common.api.base.Pagination",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "midp.common.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "midp.common.api.base.exception_handler",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "MIDP Portal",
    "DESCRIPTION": "Market Index Data and imbalance prices under Modification P78.",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "Feed": "midp.submissions.models.Feed",
        "DayState": "midp.submissions.obligations.days.DayState",
        "ChangeKind": "midp.audit.models.ChangeKind",
        "NoticeKind": "midp.notices.kinds.NoticeKind",
        "RunStatus": "midp.runs.models.RunStatus",
    },
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "portal.site.api_examples.add_examples",
    ],
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "REDOC_DIST": "SIDECAR",
}

# Database

_database = env.database("DATABASE_URL") or {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": "portal.sqlite3",
}
if _database["ENGINE"] == "django.db.backends.sqlite3":
    _database["NAME"] = str(MIDP_HOME / _database["NAME"])
    # A transaction that starts by reading cannot wait for the write lock, so take it at once.
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    _database["OPTIONS"] = {
        "connect_timeout": 10,
        **_database.get("OPTIONS", {}),
        # READ COMMITTED, whatever the server prefers: whoever gets the ledger must see all before.
        "isolation_level": 2,
    }
    _database["DISABLE_SERVER_SIDE_CURSORS"] = env.flag("MIDP_PGBOUNCER", False)
DATABASES = {"default": {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True, **_database}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Notices. The demonstration ignores whatever would let one leave this machine.

BASE_URL = (
    _site.geturl().rstrip("/") if _site else env.text("MIDP_OWN_URL", "http://127.0.0.1:8000")
)
DEFAULT_FROM_EMAIL = env.text("MIDP_EMAIL_FROM", "MIDP Portal <midp-portal@localhost>")
EMAIL_TIMEOUT = 10
WEBHOOK_TIMEOUT = 15  # Standard Webhooks advises 15 to 30 seconds.

if not DEMO and (_smtp := env.mail("EMAIL_URL")):
    globals().update(_smtp)
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = MIDP_HOME / "mail"

WEBHOOK_NETWORKS = env.networks("MIDP_WEBHOOK_NETWORKS")

# Queue

QUEUE_APP = "portal.celery.app"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object]
if REDIS_URL := env.redis("REDIS_URL"):
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 1, "socket_timeout": 5}
else:
    CELERY_BROKER_URL = "localhost"  # No scheme, as that would override the transport.
    CELERY_BROKER_TRANSPORT = "portal.serving.embedded_queue:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {"folder": str(MIDP_HOME / "queue")}

# The sweep finds whatever a lost message leaves undone, so a request never waits on the broker.
CELERY_BROKER_TRANSPORT_OPTIONS["max_retries"] = 0
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
# A long job may hold one process and a slow webhook another, leaving one for deadlines and runs.
CELERY_WORKER_CONCURRENCY = env.number("MIDP_WORKER_PROCESSES", 3, least=1)
CELERY_BEAT_SCHEDULER = "portal.serving.scheduler:Scheduler"
CELERY_TIMEZONE = "UTC"


def _every(seconds: int, task: str) -> dict[str, object]:
    """Return the schedule entry that sends a task every so many seconds.

    A message expires when the next is due, so an outage leaves no backlog of them to run.
    """
    return {"task": task, "schedule": seconds, "options": {"expires": seconds}}


CELERY_BEAT_SCHEDULE = {
    "sweep-deadlines": _every(30, "midp.submissions.tasks.sweep_deadlines"),
    "sweep-deliveries": _every(15, "midp.notices.tasks.sweep_deliveries"),
    "sweep-indicative": _every(30, "midp.runs.tasks.sweep_indicative"),
    "sweep-oversight": _every(600, "midp.oversight.tasks.sweep_oversight"),
    "sweep-runs": _every(30, "midp.runs.tasks.sweep_runs"),
    "sweep-standing-data": _every(600, "midp.statements.tasks.sweep_standing_data"),
}

_LOG_LEVEL = env.choice(
    "MIDP_LOG_LEVEL", ("DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"), "WARNING"
)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {
            "class": "portal.operations.logs.Formatter",
            "format": "%(asctime)s %(levelname)s %(request_id)s %(name)s: %(message)s",
        }
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": _LOG_LEVEL},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        # A 4xx is the caller's mistake, and the response has already told them.
        "django.request": {"level": "ERROR"},
    },
}
