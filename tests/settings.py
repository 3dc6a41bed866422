"""The real settings, on a scratch data folder and a broker in memory. See also services.py."""

import atexit
import os
import shutil
import tempfile

os.environ["PLANTREL_DATA_DIR"] = _scratch = tempfile.mkdtemp(prefix="plantrel-test-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("PLANTREL_") and name != "PLANTREL_DATA_DIR"]:
    del os.environ[_name]
if _postgres := os.environ.get("TEST_POSTGRES_URL"):
    os.environ["PLANTREL_DATABASE_URL"] = f"{_postgres}/postgres"

from plantrel.site.settings import *  # noqa: E402, F403

ALLOWED_HOSTS = ["testserver"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
CELERY_BROKER_URL = "memory://"
CELERY_BROKER_TRANSPORT = "memory"
