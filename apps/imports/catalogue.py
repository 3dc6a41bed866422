from apps.core.resources import Listing
from apps.imports.models import Import

IMPORTS = Listing(
    model=Import,
    slug="imports",
    icon="upload",
    intro="Records brought in from CSV and XLSX files. Importing a file again adds nothing.",
    fields=("plant", "file_name", "record_type", "user", "uploaded_at", "committed_at", "records_created"),
    columns=("file_name", "plant", "record_type", "user", "committed_at", "records_created"),
    search=("file_name",),
    time_field="uploaded_at",
    related=("user",),
    deferred=("content",),
)
