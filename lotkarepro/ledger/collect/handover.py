"""How a running notebook hands data to the command or the site build that started it.

The starter names a folder in an environment variable. When a reader runs the notebook
there is none, and nothing is written.
"""

import json
import os
from pathlib import Path
from typing import Any

VARIABLE = "LOTKAREPRO_HANDOVER"


def send(kind: str, name: str, data: Any) -> None:
    if folder := os.environ.get(VARIABLE):
        path = Path(folder) / f"{kind}.{name}.json"
        path.write_text(json.dumps(data, allow_nan=False), "utf-8")


def receive(folder: Path) -> dict[str, Any]:
    """All that a notebook sent, under ``kind.name``."""
    return {path.stem: json.loads(path.read_text("utf-8")) for path in folder.glob("*.json")}
