from django.urls import path

from apps.condition import views
from apps.condition.analyses import CALIBRATION, CONDITION
from apps.runs.setup import setup_page

urlpatterns = [
    path("", setup_page, {"kind": CONDITION, "template": "condition/condition_setup.html"}, name=CONDITION.setup_route),
    path(
        "calibration/",
        setup_page,
        {"kind": CALIBRATION, "template": "condition/calibration_setup.html"},
        name=CALIBRATION.setup_route,
    ),
    path("calibration/<int:pk>/adopt/", views.adopt_calibration, name="condition-adopt"),
]
