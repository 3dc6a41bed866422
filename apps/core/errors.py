from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import InterfaceError, OperationalError

WHOLE_RECORD = "non_field_errors"
UNREACHABLE = (OperationalError, InterfaceError)  # the database is down, locked or full


class Refusal(Exception):
    """Not about any one field. Pages show the message; the API answers 409."""


class TooMany(Refusal):
    """The user must wait for earlier work. The API answers 429."""


class Outdated(Refusal):
    """The record changed after the user loaded it."""


def messages_by_field(error: ValidationError) -> dict[str, list[str]]:
    messages = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    return {WHOLE_RECORD if name == NON_FIELD_ERRORS else name: texts for name, texts in messages.items()}
