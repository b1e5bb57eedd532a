"""A consistent copy of a live SQLite database."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from app.store.database import BUSY_SECONDS
from app.store.tables import new_id


def is_replaceable(target: Path) -> bool:
    """A backup may take the place of an earlier one or of an empty file, but not of somebody's results."""
    if not target.is_file():
        return not target.exists()
    with target.open("rb") as file:
        return file.read(16) in (b"", b"SQLite format 3\0")


def back_up(source: Path, target: Path) -> None:
    """`target` appears only once it is whole and on disk, so a failure leaves an earlier backup as it was."""
    partial = target.with_name(f"{target.name}.{new_id()}.partial")
    try:
        with closing(sqlite3.connect(source, timeout=BUSY_SECONDS)) as connection:
            connection.execute("VACUUM INTO ?", [str(partial)])  # reads one snapshot, and blocks no writer
        with partial.open("rb+") as file:
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
