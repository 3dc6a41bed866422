"""The text of a file that is one document, such as XML or JSON."""

from plantrel.engine.errors import DataError
from plantrel.formats.tables.encodings import Undecodable, find_encoding


def document_text(data: bytes, megabytes: int, not_text: str) -> tuple[str, list[str]]:
    """The text, and any remark on its encoding. `not_text` is the complaint about a file of another kind."""
    if len(data) > megabytes * 2**20:
        raise DataError(f"the file is larger than the limit of {megabytes} MB.")
    try:
        encoding = find_encoding(data, "")
    except Undecodable as error:
        raise DataError(f"{error.problem} Save the file as UTF-8.") from None
    except DataError:
        raise DataError(not_text) from None
    return encoding.open(data).read(), [encoding.remark] * bool(encoding.remark)
