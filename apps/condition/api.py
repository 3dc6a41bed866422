from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.condition import services
from apps.condition.models import ConditionModel
from apps.core.api.viewsets import serializer_for
from apps.core.requests import user_of
from apps.runs.models import Run

ModelSerializer = serializer_for(ConditionModel)


class AdoptCalibrationView(APIView):
    @extend_schema(request=None, responses=ModelSerializer(many=True))
    def post(self, request: Request, pk: int) -> Response:
        """Save a `condition_calibration` run's recovery factor and weights in its components' condition models."""
        run = get_object_or_404(Run.visible_to(user_of(request)), pk=pk)
        return Response(ModelSerializer(services.adopt_calibration(user_of(request), run), many=True).data)
