"""The site's settings for tests that run Django in their own process: no data of the user's is touched."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name.startswith("TAI256C_")] + ["REDIS_URL", "DATABASE_URL"]:
    os.environ.pop(_name, None)
os.environ["TAI256C_DATA_DIR"] = tempfile.mkdtemp(prefix="tai256c-")
atexit.register(shutil.rmtree, os.environ["TAI256C_DATA_DIR"], ignore_errors=True)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"  # Playwright keeps an event loop in the tests' thread

from tai256c_site.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # spares every test client a scan of the static files
