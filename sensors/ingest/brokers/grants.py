"""What each login may do, in terms that any broker's configuration can be written from."""

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Grant:
    username: str
    nats_hash: str
    mosquitto_hash: str
    publishes: tuple[str, ...] = ()
    reads_under: str = ""


def device_grants() -> list[Grant]:
    return []


def replace_file(path: Path, text: str, mode: int = 0o600) -> None:
    """Give `path` this text in one step. A file that has it already is left alone: a change means reload."""
    if path.exists() and path.read_text(encoding="utf-8") == text:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, delete=False) as draft:
        draft.write(text)
        draft.flush()
        os.fchmod(draft.fileno(), mode)
        os.fsync(draft.fileno())
    Path(draft.name).replace(path)
