from django.urls import path

from apps.core.urls import listing_urls
from apps.imports import views
from apps.imports.catalogue import IMPORTS

urlpatterns = [
    *listing_urls(IMPORTS),
    path("add/", views.upload, name="import-add"),
    path("<int:pk>/", views.review, name="import-detail"),
]
