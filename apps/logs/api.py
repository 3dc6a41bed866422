from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.assets.models import Unit
from apps.core.api.serializers import LocalTimeField
from apps.core.requests import user_of
from apps.logs.timeline import LANES, TimelineEntry, timeline


class TimelineEntrySerializer(serializers.Serializer[TimelineEntry]):
    id = serializers.IntegerField(
        source="record.pk", help_text="Of the event, overhaul, inspection or excluded period."
    )
    kind = serializers.ChoiceField(list(LANES))
    title = serializers.CharField()
    start = LocalTimeField()
    end = LocalTimeField(allow_null=True)


class TimelineView(GenericAPIView[Unit]):
    queryset = Unit.objects.none()
    serializer_class = TimelineEntrySerializer  # type: ignore[assignment]

    @extend_schema(operation_id="units_timeline", responses=TimelineEntrySerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The unit's latest 400 log entries of every kind, newest first."""
        entries = timeline(get_object_or_404(Unit.visible_to(user_of(request)), pk=pk))
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(entries), many=True).data)
