import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "plantrel.site.settings")

app = Celery("plantrel", include=["apps.runs.tasks", "apps.imports.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # the current app is per thread, and the web server has many
