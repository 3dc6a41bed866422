"""Bytes to a checked network. The format is told by the content, never by the file's name."""

import re

from plantrel.engine.errors import DataError
from plantrel.engine.grid.checks import checked
from plantrel.engine.grid.network import Network
from plantrel.formats.networks.matpower import read_matpower
from plantrel.formats.networks.psse import read_psse
from plantrel.formats.tables.encodings import find_encoding

MATPOWER = re.compile(r"^[ \t]*(?:function\b|\w+\.(?:version|baseMVA|bus|gen|branch)\s*=)", re.MULTILINE)
PSSE = re.compile(r"""\s*(?:@!.*\n\s*)*['"]?[01]['"]?\s*[, ]\s*\d""")
WANTED = "Give a MATPOWER case (.m), or a PSS/E .raw file of version 32 or 33."


def read_network(data: bytes) -> Network:
    if not data.strip():
        raise DataError("The file is empty.")
    if data.startswith(b"MATLAB"):
        raise DataError("The file is a binary MAT-file. Save the case as text, with savecase('case.m', mpc).")
    try:
        text = find_encoding(data, "").open(data).read()
    except DataError:
        if b"\0" in data:
            raise DataError(f"The file is not text. {WANTED}") from None
        text = data.decode(errors="replace")  # only names and comments can suffer
    text = re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").replace("\0", "").replace("\u2212", "-")
    if MATPOWER.search(text):
        return checked(read_matpower(text))
    if PSSE.match(text):
        return checked(read_psse(text))
    raise DataError(f"This is not a network's file. {WANTED}")
