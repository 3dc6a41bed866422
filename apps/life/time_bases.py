"""What an age can be measured in."""

from typing import NamedTuple

from plantrel.formats.values.durations import UNIT_OF_WORD

YEAR = 365.25 * 86_400


class TimeBase(NamedTuple):
    label: str
    unit: str
    meter: str | None = None
    seconds: float = 3600.0


TIME_BASES = {
    "calendar_hours": TimeBase("Calendar hours", "hours"),
    "calendar_days": TimeBase("Calendar days", "days", seconds=86_400),
    "calendar_months": TimeBase("Calendar months", "months", seconds=YEAR / 12),
    "calendar_years": TimeBase("Calendar years", "years", seconds=YEAR),
    "operating_hours": TimeBase("Operating hours", "operating hours", "hours"),
    "starts": TimeBase("Starts", "starts", "starts"),
    "eoh": TimeBase("Equivalent operating hours (EOH)", "EOH", "eoh"),
}
_OTHER_WORDS = {"year": "years", "yr": "years", "yrs": "years", "年": "years", "년": "years", "month": "months"}
_NO_BASE = ("seconds", "minutes", "weeks", "km", "miles")


def bases_for(time_unit: str) -> list[str]:
    """The bases that a table's own word for its unit may mean: all of them, for a word that is not known."""
    word = time_unit.strip().casefold()
    word = _OTHER_WORDS.get(word) or UNIT_OF_WORD.get(word, word)
    if word == "hours":
        return ["calendar_hours", "operating_hours", "eoh"]
    named = [name for name, base in TIME_BASES.items() if word in (base.unit.casefold(), base.label.casefold())]
    return named or ([] if word in _NO_BASE else list(TIME_BASES))
