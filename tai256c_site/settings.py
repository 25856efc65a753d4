"""Django's settings and ours. docs/deployment.md explains the environment variables."""

import os
import warnings
from pathlib import Path
from typing import Any
from urllib.parse import quote

import dj_database_url

from solver.errors import InputError
from tai256c_site import data_folder
from tai256c_site import environment as env

PACKAGE = Path(__file__).resolve().parent
# A wheel holds the templates and static files inside the package, a checkout beside it.
BASE_DIR = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
DATA_DIR = data_folder.prepare()
SECRET_KEY = data_folder.secret_key(DATA_DIR)
DEBUG = False

# Access
LOOPBACK = env.is_loopback(os.environ.get("TAI256C_HOST") or "127.0.0.1")
_names = env.words("TAI256C_ALLOWED_HOSTS")
ACCOUNTS = not LOOPBACK or bool(_names) or env.switch("TAI256C_ACCOUNTS")
VISITORS = env.switch("TAI256C_VISITORS")
_own_names = ["localhost", "127.0.0.1", "[::1]", os.environ.get("TAI256C_HOST") or "localhost"]
ALLOWED_HOSTS = _own_names + _names if LOOPBACK or _names else ["*"]
HTTPS = env.switch("TAI256C_HTTPS")
PROXIES = env.networks("TAI256C_PROXIES") or (["127.0.0.1", "::1"] if HTTPS else [])
if HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
# Cookies are shared between the ports of a host, so ours must not be named like any other Django site's.
SESSION_COOKIE_NAME = "tai256c_session"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "/"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword")
]

# Limits
MAX_UPLOAD_BYTES = DATA_UPLOAD_MAX_MEMORY_SIZE = int(env.number("TAI256C_MAX_UPLOAD_MB", 64) * 2**20)
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "tai256c_site.bodies.NamelessUploadHandler",
]
MAX_ARCHIVE_BYTES = int(env.number("TAI256C_MAX_ARCHIVE_MB", 2048) * 2**20)
MAX_QUEUED_JOBS = int(env.number("TAI256C_MAX_QUEUED_JOBS", 32, least=1))
LESSON_REQUESTS_PER_MINUTE = int(env.number("TAI256C_LESSON_REQUESTS_PER_MINUTE", 6000, least=1))
LAZY_LESSONS = env.switch("TAI256C_LAZY_LESSONS")
SIGN_INS_PER_MINUTE = 60
SIGN_INS_PER_NAME = (
    2 * SIGN_INS_PER_MINUTE
)  # more than one address may try, so that it cannot shut anyone out
WARM_CACHE_BYTES = int(env.number("TAI256C_WARM_CACHE_MB", 256) * 2**20)
MIN_FREE_BYTES = int(env.number("TAI256C_MIN_FREE_MB", 64) * 2**20)

# Workers
LEASE_SECONDS = env.number("TAI256C_LEASE_SECONDS", 15, least=0.5, most=86400)
HEARTBEAT_SECONDS = LEASE_SECONDS / 6
SLICE_STRETCH = env.number("TAI256C_SLICE_STRETCH", 1)
STALL_SECONDS = env.number("TAI256C_STALL_SECONDS", 600, least=1)
LONG_STALL_SECONDS = 6 * STALL_SECONDS  # for verifications and tasks, which report less often
MOST_ATTEMPTS = 4

REDIS_URL = os.environ.get("REDIS_URL") or f"unix://{quote(str(data_folder.embedded_socket(DATA_DIR)))}"
if not REDIS_URL.startswith(("redis://", "rediss://", "unix://")):
    raise InputError("REDIS_URL must begin with redis://, rediss:// or unix://")
CHANNEL_LAYERS = {
    "default": {
        "BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer",
        "CONFIG": {"hosts": [REDIS_URL], "prefix": "tai256c"},
    }
}

DATABASES: dict[str, Any]
if _url := os.environ.get("DATABASE_URL"):
    if not _url.startswith(("postgres://", "postgresql://")):
        raise InputError("DATABASE_URL must begin with postgresql://; leave it unset for SQLite")
    try:
        DATABASES = {"default": dj_database_url.parse(_url)}
    except ValueError as error:
        raise InputError(f"DATABASE_URL cannot be read: {error}") from None
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": data_folder.private_file(DATA_DIR / "db.sqlite3"),  # its journal gets the same mode
            "OPTIONS": {
                # Writers queue at the start of a transaction, where waiting cannot deadlock.
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": (
                    "PRAGMA journal_mode=WAL; PRAGMA journal_size_limit=33554432;"
                    "PRAGMA secure_delete=OFF"  # or deleting a job would need as much room as it frees
                ),
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "ninja",
    "tai256c_site.access",
    "tai256c_site.jobs",
    "tai256c_site.workers",
    "tai256c_site.explorer",
    "tai256c_site.problems",
    "tai256c_site.reports",
    "tai256c_site.lessons",
    "tai256c_site.studies",
    "tai256c_site.archives",
    "tai256c_site.manual",
    "tai256c_site.atlas",
    "tai256c_site.home",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "tai256c_site.access.middleware.AccessMiddleware",
]
ROOT_URLCONF = "tai256c_site.urls"
ASGI_APPLICATION = "tai256c_site.asgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "tai256c_site.access.rules.template_context",
            ]
        },
    }
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [BASE_DIR / "static"]
WHITENOISE_USE_FINDERS = True  # so there is no collectstatic step
WHITENOISE_MAX_AGE = 0  # browsers ask whether a file has changed, so an upgrade never meets a stale script
# WhiteNoise has no asynchronous files; Django then reads them whole, which suits files of this size.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

USE_I18N = False
TIME_ZONE = "UTC"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} [{process}] {message}", "style": "{"}},
    "filters": {
        "no_health_checks": {
            "()": "django.utils.log.CallbackFilter",
            "callback": lambda record: getattr(record, "status_code", None) != 503,
        }
    },
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["no_health_checks"]}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django.request": {"level": "ERROR"},
        "django.security": {"level": "CRITICAL"},
        "solver.notes": {"level": "ERROR"},  # they quote users' files, and the pages show them
        "channels_redis": {"level": "CRITICAL"},  # a traceback a second while Redis is away
    },
}
