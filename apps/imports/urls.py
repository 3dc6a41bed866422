from django.urls import path, re_path

from apps.core.urls import listing_urls
from apps.imports import views
from apps.imports.catalogue import IMPORTS

urlpatterns = [
    *listing_urls(IMPORTS),
    path("add/", views.upload, name="import-add"),
    re_path(r"^templates/(?P<slug>[a-z-]+)\.(?P<extension>csv|xlsx)$", views.template, name="import-template"),
    path("<int:pk>/", views.review, name="import-detail"),
    path("<int:pk>/progress/", views.progress, name="import-progress"),
    path("<int:pk>/cancel/", views.cancel, name="import-cancel"),
    path("<int:pk>/discard/", views.discard, name="import-discard"),
    path("<int:pk>/undo/", views.undo_page, name="import-undo"),
    path("<int:pk>/bad-rows.csv", views.bad_rows, name="import-bad-rows"),
]
