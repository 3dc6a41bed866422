from django.urls import path

from apps.life import views

urlpatterns = [path("fit/", views.fit_page, name="life-fit")]
