from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core.api.serializers import StrictInput, given_in
from apps.core.api.viewsets import RecordViewSet, serializer_for
from apps.core.requests import user_of
from apps.procurement.catalogue import ORDERS
from apps.procurement.models import Order
from apps.procurement.ordering import take_step

OrderSerializer = serializer_for(Order)
OPTIONAL: dict[str, Any] = {"required": False}


class OrderStepSerializer(StrictInput):
    version = serializers.IntegerField(
        **OPTIONAL, help_text="Send back the version that you read, and an outdated step is refused."
    )


class PlacingSerializer(OrderStepSerializer):
    ordered_on = serializers.DateField(**OPTIONAL, help_text="Default: today.")
    due_on = serializers.DateField(**OPTIONAL, help_text="Default: by the lead time, or the shop's time.")
    cost = serializers.DecimalField(15, 2, **OPTIONAL)
    supplier = serializers.CharField(**OPTIONAL, allow_blank=True)
    number = serializers.CharField(**OPTIONAL, allow_blank=True)


class ReceiptSerializer(OrderStepSerializer):
    received_on = serializers.DateField(**OPTIONAL, help_text="Default: today.")
    serial = serializers.CharField(**OPTIONAL, allow_blank=True, help_text="Of a new set.")
    lost_pieces = serializers.IntegerField(**OPTIONAL, min_value=0, help_text="In a repair.")
    piece_serials = serializers.CharField(
        **OPTIONAL, allow_blank=True, help_text="Of the new pieces, or of those lost."
    )


def _step(name: str, body: type[OrderStepSerializer], summary: str) -> Any:
    def step(view: RecordViewSet, request: Request, pk: str) -> Response:
        order, details = view.get_object(), given_in(request, body)
        order.version = details.pop("version", order.version)
        return Response(OrderSerializer(take_step(user_of(request), order, name, **details)).data)

    step.__name__, step.__doc__ = name, summary
    return extend_schema(request=body, responses=OrderSerializer)(action(["post"], detail=True)(step))


class OrderViewSet(RecordViewSet):
    """Purchases and repairs. A new one is proposed, and its state changes only by these steps."""

    listing = ORDERS
    serializer_class = OrderSerializer

    approve = _step("approve", OrderStepSerializer, "From proposed to approved.")
    place = _step("place", PlacingSerializer, "From approved to ordered. Plans count on it from then on.")
    receive = _step(
        "receive", ReceiptSerializer, "From ordered to received, which puts the set or the pieces in stock."
    )
    cancel = _step("cancel", OrderStepSerializer, "Any order that is not yet received.")
    back = _step("back", OrderStepSerializer, "Take back the last step, and what it recorded.")
