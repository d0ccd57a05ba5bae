import atexit
import os
import shutil
import tempfile

from tests.services.servers import NO_WEATHER_SERVICES, SITE_VARIABLES

TEST_VARIABLES = ("FIELDOPS_CHROMIUM", "FIELDOPS_REFERENCE_DATA", "FIELDOPS_TEST_DATABASE_URL")

_data_dir = tempfile.mkdtemp(prefix="fieldops-test-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
# A developer's own settings must never point the tests at real data or a live service.
for _name in list(os.environ):
    if _name.startswith(SITE_VARIABLES) and _name not in TEST_VARIABLES:
        del os.environ[_name]
os.environ["FIELDOPS_DATA_DIR"] = _data_dir
os.environ.update(NO_WEATHER_SERVICES)
os.environ["DATABASE_URL"] = os.environ.get("FIELDOPS_TEST_DATABASE_URL", "")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Playwright's event loop shares the test's thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from fieldops.settings import *  # noqa: E402, F403
from fieldops.settings import DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that a server thread or a child process can open it too.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/fieldops.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["CONN_MAX_AGE"] = 0

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
