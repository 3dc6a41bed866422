from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.core.requests import user_of
from apps.life.analyses import WEIBULL

PARAMETERS = WEIBULL.form.schema()["properties"]


class SampleView(APIView):
    @extend_schema(
        parameters=[
            OpenApiParameter(name, schema, description=schema["description"]) for name, schema in PARAMETERS.items()
        ],
        responses=OpenApiTypes.OBJECT,
    )
    def get(self, request: Request) -> Response:
        """The sample that a `weibull` run with these parameters would fit. Nothing is saved."""
        parameters = WEIBULL.form.from_query(request.query_params, user_of(request)).parameters()
        inputs = WEIBULL.gather(parameters, None)
        return Response(
            {"title": inputs.title, "simulated": inputs.simulated, "obstacle": inputs.obstacle} | inputs.snapshot
        )
