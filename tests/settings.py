"""The product's settings, in a data folder that lasts for one test process."""

import atexit
import os
import shutil
import tempfile

os.environ["TEMPERO_HOME"] = tempfile.mkdtemp(prefix="tempero-test-")
atexit.register(shutil.rmtree, os.environ["TEMPERO_HOME"], ignore_errors=True)
# Tests that need Redis start their own, so none can reach an office's queue or its mail server.
for name in ("REDIS_URL", "EMAIL_URL", "TEMPERO_URL", "TEMPERO_DEBUG", "ALLOWED_HOSTS"):
    os.environ.pop(name, None)

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES, TEMPERO_HOME  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Tests share one address and reuse keys, so those of the rate limit set their own.
REQUESTS_PER_MINUTE = {"user": 0, "token": 0, "address": 0}
# Spares each test client a scan of every static file.
WHITENOISE_AUTOREFRESH = True

DATABASES["default"]["CONN_MAX_AGE"] = 0
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # In a file, so that threads, the live server and a real worker can share it.
    DATABASES["default"]["TEST"] = {"NAME": str(TEMPERO_HOME / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
    # One connection runs the same few thousand statements over and over.
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 5000
