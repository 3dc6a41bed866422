from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "apps.core"

    def ready(self) -> None:
        # An app announces its record types in `catalogue`, its kinds of run in `analyses`, and in
        # `importing` the types whose files need more than a column per field.
        autodiscover_modules("catalogue", "analyses", "importing")
