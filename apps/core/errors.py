"""Refusals that are not about one field. Pages show the message; the API answers 409."""


class Refusal(Exception):
    pass


class Outdated(Refusal):
    """The record changed after the user loaded it."""


class InUse(Refusal):
    """Other records depend on it."""
