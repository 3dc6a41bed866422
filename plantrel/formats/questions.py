"""What a file leaves open, and only its user can settle."""

from collections.abc import Mapping

from plantrel.engine.errors import DataError


class Ambiguous(DataError):
    """`option` settles it. `choices` gives each of its values, and what the file would then say."""

    def __init__(self, message: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(message)
        self.option, self.choices = option, dict(choices)

    def advice(self, spelling: str) -> str:
        """With the option as the caller spells it, such as `--date-order {}`."""
        return " or ".join(f"{spelling.format(value)} ({meaning})" for value, meaning in self.choices.items())
