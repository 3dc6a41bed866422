from celery import shared_task

from apps.chain import recomputing
from apps.chain.models import Recomputation


@shared_task(name=Recomputation.task)
def execute_recomputation(key: int) -> None:
    recomputing.execute(key)
