"""Saved runs, one JSON line for each, in files that an interrupted benchmark can go on with."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def append(path: Path, fields: dict[str, Any]) -> None:
    """Add a line in one write, so that several processes can share a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    line = json.dumps(fields, separators=(",", ":")).encode() + b"\n"
    with path.open("a+b", buffering=0) as file:
        if file.tell():
            file.seek(-1, 2)
            if file.read(1) != b"\n":
                line = b"\n" + line
        file.write(line)


def read(path: Path) -> Iterator[dict[str, Any]]:
    for line in path.read_text().splitlines() if path.exists() else []:
        try:
            yield json.loads(line)
        except json.JSONDecodeError:
            continue  # cut short by an interruption, so that run is made again
