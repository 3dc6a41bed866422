from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.serializers import ScopedSerializer, StrictInput, VisibleRecordField
from apps.core.api.viewsets import ListingViewSet
from apps.core.models import Plant
from apps.core.requests import user_of
from apps.imports import services
from apps.imports.catalogue import IMPORTS
from apps.imports.models import Import
from apps.imports.record_types import parse_mapping, record_types
from plantrel.formats.tables import MAX_FILE_BYTES


class ImportSerializer(ScopedSerializer):
    user = serializers.SlugRelatedField[Any]("username", read_only=True, allow_null=True)

    class Meta:
        model = Import
        fields = ("id", *IMPORTS.fields, "report")


class UploadSerializer(StrictInput):
    plant = VisibleRecordField(queryset=Plant.objects.all())
    record_type = serializers.ChoiceField(list(record_types()), default="events")
    file = serializers.FileField()
    map = serializers.ListField(
        child=serializers.CharField(),
        default=list,
        help_text="FIELD=COLUMN, once per field. A+B joins two columns.",
    )
    create_assets = serializers.BooleanField(default=False)
    skip_bad_rows = serializers.BooleanField(default=False)
    dry_run = serializers.BooleanField(default=False)


class ReportSerializer(serializers.Serializer[Any]):
    saved = serializers.BooleanField()
    rows = serializers.IntegerField()
    created = serializers.IntegerField()
    duplicates = serializers.IntegerField()
    rejected = inline_serializer(
        "RejectedRow", {"row": serializers.IntegerField(), "reason": serializers.CharField()}, many=True
    )
    units = serializers.IntegerField()
    first_start = serializers.CharField(allow_null=True)
    last_start = serializers.CharField(allow_null=True)
    summed_hours = serializers.FloatField()
    new_assets = serializers.DictField(child=serializers.IntegerField())
    mapping = serializers.DictField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())


class ImportViewSet(ListingViewSet):
    """Records from CSV and XLSX files."""

    listing = IMPORTS
    serializer_class = ImportSerializer
    parser_classes = (MultiPartParser,)

    @extend_schema(request=UploadSerializer, responses=dict.fromkeys((200, 201, 400), ReportSerializer))
    def create(self, request: Request) -> Response:
        """201 when saved, 200 for a dry run, and 400, with nothing saved, when a row is bad and not skipped."""
        upload = UploadSerializer(data=request.data, context={"request": request})
        upload.is_valid(raise_exception=True)
        given, user = upload.validated_data, user_of(request)
        content = given["file"].read(MAX_FILE_BYTES + 1)
        source = services.upload(user, given["plant"], given["record_type"], given["file"].name, content)
        options = services.Options(
            parse_mapping(given["map"]), given["create_assets"], given["skip_bad_rows"], given["dry_run"]
        )
        report = services.run_import(user, source, options).report
        return Response(ReportSerializer(report).data, 201 if report["saved"] else 200 if options.dry_run else 400)
