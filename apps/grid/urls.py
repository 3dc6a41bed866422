from django.urls import path

from apps.grid import views
from apps.grid.analyses import CASE, SCREENING
from apps.runs.setup import setup_page

urlpatterns = [
    path("screening/<int:pk>/tree/", views.open_tree, name="grid-tree"),
    *(
        path(f"{page}/", setup_page, {"kind": kind, "template": f"grid/{page}_setup.html"}, name=kind.setup_route)
        for page, kind in (("screening", SCREENING), ("case", CASE))
    ),
]
