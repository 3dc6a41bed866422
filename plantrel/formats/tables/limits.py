"""Well above real use, and checked before the work that they guard. docs/importing.md states them."""

from plantrel.engine.errors import DataError

MB = 2**20
MAX_FILE_BYTES = 300 * MB
MAX_UNPACKED_BYTES = 1024 * MB
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 20_000_000  # of a workbook or a web page, empty ones between others included


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(f"The file is larger than the limit of {MAX_FILE_BYTES // MB} MB. Split it.")


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise DataError(
            f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MB:,} MB. Save it as CSV."
        )


def check_shape(rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if columns > MAX_COLUMNS or cells > MAX_CELLS:
        limit = f"{MAX_COLUMNS:,} columns" if columns > MAX_COLUMNS else f"{MAX_CELLS:,} cells"
        raise DataError(f"The table spans more than the limit of {limit}. Is there a stray cell far out?")
    if rows > MAX_ROWS:
        raise DataError(f"The file has more than the limit of {MAX_ROWS:,} rows. Split it.")
