from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

WHOLE_RECORD = "non_field_errors"


class Refusal(Exception):
    """Not about any one field. Pages show the message; the API answers 409."""


class Outdated(Refusal):
    """The record changed after the user loaded it."""


def messages_by_field(error: ValidationError) -> dict[str, list[str]]:
    messages = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
    return {WHOLE_RECORD if name == NON_FIELD_ERRORS else name: texts for name, texts in messages.items()}
