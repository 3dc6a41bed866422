from celery import shared_task

from apps.imports import jobs
from apps.imports.models import ImportJob


@shared_task(name=ImportJob.task)
def execute_import(job_id: int) -> None:
    jobs.execute(job_id)
