from apps.grid.models import OutageRate
from apps.imports.record_types import RecordType, register


class OutageRateType(RecordType):
    named_by_file = "network"


register(OutageRateType, OutageRate)
