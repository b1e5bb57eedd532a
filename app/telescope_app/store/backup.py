"""A consistent copy of a live SQLite database. The source, the target and the copy are each checked."""

import os
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from telescope_app.store.sqlite_file import beside, connect, create_private, size_of
from telescope_app.store.tables import new_id

_JOURNALS = ("-wal", "-journal")
_SQLITE_HEADER = b"SQLite format 3\0"
_JOURNAL_MODE_OFFSET, _WAL_MODE = 18, b"\2"


class BackupFailed(Exception):
    """The message says why. The target is as it was."""


@dataclass(frozen=True)
class Contents:
    """What tells one Telescope database from another: its experiments' ids and its tokens' digests."""

    experiments: frozenset[str]
    tokens: frozenset[str]
    observations: int

    def is_earlier_state_of(self, other: "Contents") -> bool:
        return not self.experiments or bool(self.experiments & other.experiments or self.tokens & other.tokens)


def back_up(source: Path, target: Path) -> Contents:
    """`target` appears only once it is whole and on disk, so a failure leaves an earlier backup as it was."""
    try:
        destination = target.resolve()
        _check_name(source, destination)
        partial = destination.with_name(f"{destination.name}.{new_id()}.partial")
        try:
            contents = _copy(source, partial)
            _check_is_replaceable(destination, contents)
            partial.replace(destination)
        finally:
            partial.unlink(missing_ok=True)
        if os.name == "posix":
            _flush(destination.parent, os.O_RDONLY)
    except (OSError, sqlite3.Error) as error:
        raise BackupFailed(f"The backup of {source} to {target} failed: {error}") from None
    return contents


def _copy(source: Path, copy: Path) -> Contents:
    with closing(connect(source)) as connection:
        if not _is_ours(connection):
            raise BackupFailed(f"{source} is empty, or no Telescope database, so nothing was copied.")
        create_private(copy)
        connection.execute("VACUUM INTO ?", [str(copy)])  # reads one snapshot, and blocks no writer
    _flush(copy, os.O_RDWR)
    with closing(connect(copy)) as connection:
        [(verdict,)] = connection.execute("PRAGMA integrity_check(1)").fetchall()
        if verdict != "ok":
            raise BackupFailed(f"The copy of {source} is damaged ({verdict}), so it was discarded.")
        return _contents(connection)


def _check_name(source: Path, target: Path) -> None:
    if target.exists() and target.samefile(source):
        raise BackupFailed(f"{target} is the database itself. Choose another file.")
    if target.name.endswith((*_JOURNALS, "-shm")):
        raise BackupFailed(f"SQLite would take {target} for a part of the database itself. Choose another name.")


def _check_is_replaceable(target: Path, new: Contents) -> None:
    """A backup may replace an empty file or an earlier backup of the same database, and nothing else."""
    for journal in (beside(target, suffix) for suffix in _JOURNALS):
        if size_of(journal):
            raise BackupFailed(
                f"{journal} belongs to a database that is in use or was not closed, and SQLite would apply it to the "
                "copy. Name another file, or move that one away."
            )
    if target.exists() and (reason := _why_keep(target, new)):
        raise BackupFailed(f"{target} {reason}, so it is left alone. Name another file, or remove that one.")


def _why_keep(target: Path, new: Contents) -> str | None:
    if not target.is_file():
        return "is no ordinary file"
    with target.open("rb") as file:
        header = file.read(_JOURNAL_MODE_OFFSET + 1)
    if not header:
        return None
    if not header.startswith(_SQLITE_HEADER):
        return "exists and is no SQLite database"
    if header.endswith(_WAL_MODE):  # as Telescope leaves every database that it opens, and no backup
        return "has been in use as a database, and may hold data of its own"
    try:
        with closing(connect(target, "ro")) as connection:
            if not _is_ours(connection):
                return "is another program's database"
            if not _contents(connection).is_earlier_state_of(new):
                return "holds experiments, and none of them is in this database"
    except sqlite3.DatabaseError as error:
        return f"cannot be read ({error})"
    return None


def _is_ours(connection: sqlite3.Connection) -> bool:
    names = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    return names >= {"alembic_version", "experiments", "observations", "suggestions", "requests", "tokens"}


def _contents(connection: sqlite3.Connection) -> Contents:
    return Contents(
        experiments=frozenset(each for (each,) in connection.execute("SELECT id FROM experiments")),
        tokens=frozenset(each for (each,) in connection.execute("SELECT digest FROM tokens")),
        observations=connection.execute("SELECT count(*) FROM observations").fetchone()[0],
    )


def _flush(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
