from django.urls import path, re_path

from apps.core.urls import listing_urls
from apps.runs import views
from apps.runs.catalogue import RUNS

urlpatterns = [
    *listing_urls(RUNS),
    path("<int:pk>/", views.run_page, name="run-detail"),
    path("<int:pk>/progress/", views.progress, name="run-progress"),
    path("<int:pk>/cancel/", views.cancel, name="run-cancel"),
    path("<int:pk>/repeat/", views.repeat, name="run-repeat"),
    re_path(r"^(?P<pk>[0-9]+)/result\.(?P<extension>json|xlsx)$", views.export, name="run-download"),
]
