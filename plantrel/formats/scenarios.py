"""A scenario file's bytes to its JSON."""

import json
from collections import Counter
from typing import Any

from plantrel.engine.errors import DataError
from plantrel.formats.tables.encodings import Undecodable, find_encoding

MOST_BYTES = 20 * 2**20


def read_scenario(data: bytes) -> tuple[Any, list[str]]:
    """The document, and any remark on its encoding."""
    if len(data) > MOST_BYTES:
        raise DataError(f"A scenario is at most {MOST_BYTES // 2**20} MB.")
    try:
        encoding = find_encoding(data, "")
    except Undecodable as error:
        raise DataError(f"{error.problem} Save the file as UTF-8.") from None
    except DataError:
        raise DataError("This is not a scenario, which is JSON text.") from None
    try:
        return json.loads(encoding.open(data).read(), object_pairs_hook=_without_repeats), [encoding.remark] * bool(
            encoding.remark
        )
    except json.JSONDecodeError as error:
        raise DataError(f"Line {error.lineno}: this is not valid JSON ({error.msg}).") from None
    except DataError:
        raise
    except (RecursionError, ValueError):
        raise DataError("This JSON is no scenario.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys without a word."""
    if twice := [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]:
        raise DataError(f"The key {twice[0]!r:.60} is given twice in one object.")
    return dict(pairs)
