from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        # An app announces its record types in `catalogue` and its kinds of run in `analyses`.
        autodiscover_modules("catalogue", "analyses")
