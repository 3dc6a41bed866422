"""The PLANTREL_* variables and the data folder. A bad value stops the start."""

import os
import secrets
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dj_database_url
import platformdirs

from plantrel.engine.errors import DataError


def positive_integer(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise DataError(f"{name} is “{text}”; it must be a whole number above zero.")
    return int(text)


def data_folder() -> Path:
    folder = Path(os.environ.get("PLANTREL_DATA_DIR") or platformdirs.user_data_dir("plantrel")).expanduser()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise DataError(f"The data folder {folder} cannot be made: {error.strerror}.") from None
    if not os.access(folder, os.W_OK):
        raise DataError(f"The data folder {folder} is not writable. Set PLANTREL_DATA_DIR to one that is.")
    return folder.resolve()


def secret_key(folder: Path) -> str:
    path = folder / "secret_key"
    if not path.exists():
        draft = folder / f"secret_key.{os.getpid()}"
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_urlsafe(50))
        draft.replace(path)
    if not (key := path.read_text().strip()):
        raise DataError(f"{path} is empty. Delete it to have a new key made; everyone then logs in again.")
    return key


def database(folder: Path) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(folder / "plantrel.sqlite3"),
    }
    if url := os.environ.get("PLANTREL_DATABASE_URL"):
        if not url.startswith(("postgres://", "postgresql://", "sqlite:///")):
            raise DataError("PLANTREL_DATABASE_URL must begin with postgresql:// or sqlite:///.")
        try:
            settings = dict(dj_database_url.parse(url))
        except ValueError:
            raise DataError("PLANTREL_DATABASE_URL is not a valid URL.") from None
    if settings["ENGINE"].endswith("sqlite3"):
        # A deferred transaction that later writes fails at once; an immediate one waits its turn.
        settings["OPTIONS"] = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 180,  # longer than it takes to save a million imported rows
            # Up to 128 MB of cache, without which a large import slows as the indexes grow.
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-131072",
        }
    else:
        _require("psycopg", "PLANTREL_DATABASE_URL")
    return settings


def redis_url() -> str | None:
    if url := os.environ.get("PLANTREL_REDIS_URL"):
        if not url.startswith(("redis://", "rediss://")):
            raise DataError("PLANTREL_REDIS_URL must begin with redis:// or rediss://.")
        _require("redis", "PLANTREL_REDIS_URL")
    return url or None


def _require(package: str, variable: str) -> None:
    if find_spec(package) is None:
        raise DataError(f"{variable} needs the package {package}: install plantrel with its `server` extra.")
