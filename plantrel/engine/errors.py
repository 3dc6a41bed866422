class DataError(ValueError):
    """The input is wrong, or admits no answer. The message is written for the user."""
