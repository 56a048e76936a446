"""Settings, read from the environment. docs/operations/install.md lists the variables."""

import sys
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from django.utils.translation import gettext_lazy

from config.home import ASSETS_DIR, data_home, secret_key
from config.translations.catalogues import compile_catalogues

django_stubs_ext.monkeypatch()
env = environ.Env()

BASE_DIR = ASSETS_DIR
TEMPERO_HOME = data_home()
DEBUG = env.bool("TEMPERO_DEBUG", default=False)
SECRET_KEY = env.str("TEMPERO_SECRET_KEY", default="") or secret_key(TEMPERO_HOME)

PROJECT_APPS = ["claims", "policies", "tariffs", "office"]
WIRING = "config.wiring"
INSTALLED_APPS = [
    "config",
    *PROJECT_APPS,
    "common",
    "office.admin_site.OfficeAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "whitenoise.runserver_nostatic",
    "django.contrib.staticfiles",
    "django.forms",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_tables2",
    "django_filters",
    "django_htmx",
    "ninja",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_otp.plugins.otp_static",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "office.middleware.content_security_policy",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "office.middleware.user_language",
    "config.api.errors.api_manners",
    "config.limits.request_limits",
    "django.contrib.messages.middleware.MessageMiddleware",
    "office.sessions.session_expiry",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "office.middleware.AccessMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

# Address. An https one turns on everything that TLS at a proxy calls for.
SITE_URL = env.str("TEMPERO_URL", default="http://127.0.0.1:8000").rstrip("/")
_site = urlsplit(SITE_URL)
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=[_site.hostname, "127.0.0.1", "localhost"])
CSRF_TRUSTED_ORIGINS = [f"{_site.scheme}://{_site.netloc}"]
if _site.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^health/?$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Database
DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db_url_config(env.str("DATABASE_URL"))
    if env.str("DATABASE_URL", default="")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(TEMPERO_HOME / "tempero.sqlite3")}
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks: writers take the whole file as they begin, and queue for it.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000",
    }
else:
    DATABASES["default"]["CONN_MAX_AGE"] = env.int("DATABASE_CONN_MAX_AGE", default=60)
    DATABASES["default"]["CONN_HEALTH_CHECKS"] = True
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 10)
    # Compiling a query with many subqueries takes seconds, and running it milliseconds.
    DATABASES["default"]["OPTIONS"].setdefault("options", "-cjit=off")
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Background work; config/celery.py has the rest.
REDIS_URL = env.str("REDIS_URL", default="")

# Sign-in
AUTH_USER_MODEL = "office.User"
AUTH_PASSWORD_VALIDATORS: list[dict[str, Any]] = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "office:sign_in"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = LOGIN_URL
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
SESSION_COOKIE_AGE = env.int("TEMPERO_SESSION_HOURS", default=10) * 3600
SESSION_IDLE_SECONDS = env.int("TEMPERO_IDLE_MINUTES", default=60) * 60
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
REQUIRE_SECOND_STEP = env.bool("TEMPERO_REQUIRE_SECOND_STEP", default=False)
OTP_TOTP_ISSUER = "Tempero"
# Account and address together: a cooperative shares an address, and anyone can guess a username.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "office.access.client_address"
AXES_LOCKOUT_TEMPLATE = "office/account/locked_out.html"
AXES_ENABLE_ADMIN = AXES_VERBOSE = False

# Pages
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "office.templatetags.components",
                "office.templatetags.composition",
                "office.templatetags.figures",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("Any")
# A declaration of 200 parcels posts some 4,000 fields.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
# Without files, and with them.
DATA_UPLOAD_MAX_MEMORY_SIZE = 5 * 2**20
LARGEST_REQUEST = 60 * 2**20
# Zero lifts a limit.
REQUESTS_PER_MINUTE = {
    "user": env.int("TEMPERO_RATE_USER", default=1200),
    "token": env.int("TEMPERO_RATE_TOKEN", default=600),
    "address": env.int("TEMPERO_RATE_ADDRESS", default=300),
}

# Static files are served from where they are, so there is no collectstatic step.
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = DEBUG or "runserver" in sys.argv

# Uploads have no public address: views hand them out after checking who asks.
MEDIA_ROOT = TEMPERO_HOME / "uploads"
STORAGES = {
    "default": {"BACKEND": "common.storage.Storage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700

# Language and time
LANGUAGE_CODE = "es"
LANGUAGES = [("es", "Español"), ("en", "English")]
LOCALE_PATHS = [compile_catalogues(ASSETS_DIR / "locale", TEMPERO_HOME / "locale")]
TIME_ZONE = "Europe/Madrid"
USE_TZ = True

# Mail goes to the SMTP server. With none it stays in the outbox, and password links, which must
# not be read there, go to files in the data folder.
if env.str("EMAIL_URL", default=""):
    globals().update(env.email_url("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = TEMPERO_HOME / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = SERVER_EMAIL = env.str("EMAIL_FROM", default="Tempero <tempero@localhost>")

# How many days ahead of a deadline its owner is reminded, besides on the day and once overdue.
REMINDER_DAYS = env.list("TEMPERO_REMINDER_DAYS", cast=int, default=[7, 3, 1])

# Where tomadores pay their premiums.
POOL_IBAN = env.str("TEMPERO_POOL_IBAN", default="")
# With that account, how the pool's bank knows it in a SEPA file.
POOL_NAME = env.str("TEMPERO_POOL_NAME", default="")
POOL_NIF = env.str("TEMPERO_POOL_NIF", default="")
POOL_SUFFIX = env.str("TEMPERO_POOL_SUFFIX", default="000")
POOL_BIC = env.str("TEMPERO_POOL_BIC", default="")

# Logs go to standard error, which keeps standard output for the commands' own results.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": env.str("TEMPERO_LOG_LEVEL", default="WARNING")},
    "loggers": {"django": {"handlers": [], "level": "NOTSET"}},
}
