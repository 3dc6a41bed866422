"""Short ways to make records and files, through the same services as users."""

import html
import io
from pathlib import Path

import xlsxwriter

from apps.core.models import Membership, User
from apps.core.services import save_record
from apps.life.analyses import WEIBULL
from apps.runs.execution import execute
from apps.runs.services import submit

PUBLISHED = Path(__file__).parent / "data" / "published"


def add(model, **values):
    return save_record(None, model(**values))


def change(record, **values):
    for name, value in values.items():
        setattr(record, name, value)
    return save_record(None, record)


def member(plant, role):
    user = add(User, username=f"{role}-{plant.pk}", password="!")
    add(Membership, plant=plant, user=user, role=role)
    return user


def weibull_parameters(**given):
    values = {name: getattr(value, "pk", value) for name, value in given.items()}
    return WEIBULL.form.from_json(values, None).parameters()


def queued_fit(**given):
    return submit(None, WEIBULL, weibull_parameters(**given))


def finished_fit(**given):
    run = queued_fit(**given)
    execute(run.pk)
    run.refresh_from_db()
    return run


def text_of(response):
    return html.unescape(response.content.decode())


def workbook(*sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return output.getvalue()
