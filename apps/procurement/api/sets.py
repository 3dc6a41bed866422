from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.assets.models import PartSet, SetMovement
from apps.assets.services import BadMovement, change_history
from apps.core.api.serializers import StrictInput, VisibleRecordField, given_in
from apps.core.api.viewsets import RecordViewSet, serializer_for
from apps.core.errors import messages_by_field
from apps.core.requests import user_of
from apps.core.resources import RESOURCES
from apps.procurement.stock import standing_of, standings_of

MovementSerializer = serializer_for(SetMovement)
MOST_AT_ONCE = 500


class PartSetViewSet(RecordViewSet):
    """Serialised sets. A set's record holds how it began; `state/` tells where it is now."""

    listing = RESOURCES[PartSet]
    serializer_class = serializer_for(PartSet)

    @extend_schema(operation_id="part_sets_states", responses=OpenApiTypes.OBJECT, filters=True)
    @action(detail=False, url_path="state")
    def states(self, request: Request) -> Response:
        """Where each set of the list is now, and the life that it has used."""
        page = self.paginate_queryset(self.filter_queryset(self.get_queryset())) or []
        return self.get_paginated_response([each.as_json() for each in standings_of(page).values()])

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def state(self, request: Request, pk: str) -> Response:
        """Where it is now and the life that it has used, with each of its pieces."""
        standing = standing_of(self.get_object())
        return Response(standing.as_json() | {"piece_list": standing.pieces})


class HistoryChangeSerializer(StrictInput):
    add = MovementSerializer(many=True, required=False, max_length=MOST_AT_ONCE)  # type: ignore[call-arg]
    delete = VisibleRecordField(queryset=SetMovement.objects.all(), many=True, required=False)


class MovementViewSet(RecordViewSet):
    """Every install, removal, repair, mix and scrapping of a set."""

    listing = RESOURCES[SetMovement]
    serializer_class = MovementSerializer

    @extend_schema(request=HistoryChangeSerializer, responses=MovementSerializer(many=True), filters=False)
    @action(["post"], detail=False, pagination_class=None)
    def together(self, request: Request) -> Response:
        """Add and delete several movements, all or none. The history is checked only at the end."""
        self.listing.require_addable(user_of(request))
        given = given_in(request, HistoryChangeSerializer)
        added: list[Any] = [SetMovement(**values | {"version": 1}) for values in given.get("add", ())]
        try:
            change_history(user_of(request), added, list(dict.fromkeys(given.get("delete", ()))))
        except BadMovement as error:
            raise serializers.ValidationError({"add": {str(error.place): messages_by_field(error)}}) from None
        return Response(MovementSerializer(added, many=True).data)
