"""kombu's filesystem transport, made safe for a reader that polls while a sender writes.

The stock transport writes a message under its final name, so a worker can take it half written,
and one unreadable file stops the worker.
"""

import logging
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps, loads

logger = logging.getLogger(__name__)


class Channel(filesystem.Channel):
    @property
    def control_folder(self) -> Path:
        folder = Path(self.transport_options["folder"])
        folder.mkdir(exist_ok=True)
        return folder

    @property
    def data_folder_in(self) -> str:
        return str(self.control_folder)

    def _put(self, queue: str, payload: dict[str, Any], **kwargs: Any) -> None:  # type: ignore[override]
        draft = self.control_folder / f"{time.time_ns()}_{uuid.uuid4().hex}.draft"
        draft.write_text(dumps(payload))
        draft.rename(draft.with_suffix(f".{queue}.msg"))

    def _get(self, queue: str, timeout: float | None = None) -> dict[str, Any]:
        for path in sorted(self.control_folder.glob(f"*.{queue}.msg")):
            try:
                text = path.read_bytes()
                path.unlink()  # succeeds for one reader only
                payload = loads(text)
            except FileNotFoundError:
                continue
            except ValueError:
                payload = None
            if isinstance(payload, dict) and "properties" in payload:
                return payload
            logger.warning("Dropped the unreadable message %s", path.name)
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
