"""The files of an SQLite database: creating them, checkpointing them safely, and noticing when they are taken away."""

import logging
import math
import os
import shutil
import sqlite3
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

from telescope_app.store.errors import Unavailable, UnusableDatabase, damaged
from telescope_app.store.network_drives import network_drive_warning

logger = logging.getLogger(__name__)

BUSY_SECONDS = 15
OLDEST_VERSION = (3, 35)  # the first with RETURNING
LOG_BYTES = 4 * 2**20  # a write-ahead log that has grown past this is checkpointed
_SPARE_BYTES = 2**20  # a disk with less room than this counts as full
_CHECKING_SHARE = 0.01  # of all time, the most that goes into searching the file for damage


def connect(path: Path, mode: str = "rw") -> sqlite3.Connection:
    """Open a database without creating it. The driver begins no transaction of its own."""
    address = f"{path.absolute().as_uri()}?mode={mode}"
    return sqlite3.connect(address, uri=True, timeout=BUSY_SECONDS, isolation_level=None, check_same_thread=False)


def create_private(path: Path) -> None:
    """Make an empty file that only its owner can open. SQLite gives a database's side files the same permissions."""
    path.touch(0o600, exist_ok=False)


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def size_of(path: Path) -> int:
    """The size in bytes, which is 0 for a file that is absent."""
    try:
        return path.stat().st_size
    except OSError:
        return 0


class SqliteFile:
    """A database file with its `-wal` and `-shm` files, as one process sees them."""

    def __init__(self, path: Path) -> None:
        if sqlite3.sqlite_version_info < OLDEST_VERSION:
            raise UnusableDatabase(
                f"This Python has SQLite {'.'.join(map(str, sqlite3.sqlite_version_info))}, and Telescope needs 3.35 "
                "or newer. Use a Python with a newer one, such as conda-forge's, or a PostgreSQL database."
            )
        self.path = path.resolve()
        self._log = beside(self.path, "-wal")
        # While one connection stays open, SQLite keeps the same three files, so any change to them is foreign.
        self._keeper: sqlite3.Connection | None = None
        self._keeper_lock = threading.Lock()
        self._identities: dict[Path, tuple[int, int] | None] = {}
        self._is_rescued = False
        self._damage: str | None = None
        self._next_search = -math.inf

    def create(self) -> None:
        """Make the file if it is absent. Nothing else does, so an empty one never stands in for a lost one."""
        if size_of(self._log) and not self.path.exists():  # SQLite would discard the log
            raise UnusableDatabase(
                f"There is no {self.path}, but {self._log.name} is there and may hold its newest results. "
                "Put the two together again, or remove that file to start afresh."
            )
        try:
            with suppress(OSError):  # it is there already, or else opening it fails too
                create_private(self.path)
            connect(self.path).close()
        except sqlite3.Error as error:
            raise UnusableDatabase(f"The database {self.path} cannot be used: {error}") from None
        if warning := network_drive_warning(self.path):
            logger.warning("%s", warning)

    def connect(self) -> sqlite3.Connection:
        connection = connect(self.path)
        connection.execute("PRAGMA synchronous=FULL")
        connection.execute("PRAGMA fullfsync=ON")  # on macOS, a plain fsync stops short of the disk
        connection.execute("PRAGMA foreign_keys=ON")
        connection.execute("PRAGMA wal_autocheckpoint=0")  # see `checkpoint`
        connection.execute(f"PRAGMA journal_size_limit={LOG_BYTES}")  # so that its size tells when one is due
        return connection

    @property
    def needs_checkpoint(self) -> bool:
        return size_of(self._log) > LOG_BYTES

    def checkpoint(self) -> None:
        """Copy the log into the database. The caller holds the write lock, on another connection.

        SQLite's own checkpoints run beside other connections' writes, and up to 3.51.2 that can lose a commit (the
        "WAL-reset bug"). The modes that take the write lock themselves go on without it if it is busy.
        """
        with self._keeper_lock:
            if self._keeper:
                self._keeper.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def require_in_place(self, *, has_written: bool = False) -> None:
        """Raise if a file was deleted, moved or replaced: SQLite would go on writing where nobody will look."""
        if not self._identities:
            self._begin_watching()
        for path, identity in self._identities.items():
            if _identity(path) != identity:
                if has_written or not self._is_rescued:  # no more often, as the name may pass to another database
                    self._rescue_log()
                raise _gone(path)
        self._is_rescued = False

    def require_healthy(self) -> None:
        """Raise if the disk is full or the file is damaged. The larger the file, the less often it is searched."""
        if (free := shutil.disk_usage(self.path.parent).free) < _SPARE_BYTES:
            raise Unavailable(f"the disk of {self.path} has only {free} bytes free", "its disk is full")
        if (started := time.monotonic()) >= self._next_search:
            self._damage = self._search_for_damage()
            self._next_search = started + (time.monotonic() - started) / _CHECKING_SHARE
        if self._damage:
            raise damaged(f"{self.path} is damaged: {self._damage}")

    def suspect_damage(self) -> None:
        self._next_search = -math.inf

    def close(self) -> None:
        with self._keeper_lock:
            if self._keeper:
                self._keeper.close()
            self._keeper, self._identities = None, {}

    def _begin_watching(self) -> None:
        """There is nothing to watch until the first migration has switched the log on."""
        if not self.path.exists():
            raise _gone(self.path)
        with self._keeper_lock:
            if self._identities:
                return
            self._keeper = self._keeper or self.connect()
            self._keeper.execute("SELECT count(*) FROM sqlite_master").fetchall()  # which opens the log
            if self._keeper.execute("PRAGMA journal_mode").fetchall() == [("wal",)]:
                self._identities = {each: _identity(each) for each in (self.path, self._log, beside(self.path, "-shm"))}

    def _rescue_log(self) -> None:
        """Empty the log into the database through the files that are still open, wherever those are now.

        So a database that was moved, or that lost its log, is whole, and one put in its place meets no foreign log.
        """
        with self._keeper_lock, suppress(sqlite3.Error):
            if self._keeper:
                [(busy, _, _)] = self._keeper.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
                self._is_rescued = not busy

    def _search_for_damage(self) -> str | None:
        try:
            with closing(self.connect()) as connection:  # a new one, since the others remember sound pages
                [(verdict,)] = connection.execute("PRAGMA quick_check(1)").fetchall()
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            return str(error)
        return None if verdict == "ok" else " ".join(verdict.split())


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _gone(path: Path) -> Unavailable:
    return Unavailable(
        f"{path} was deleted, moved or replaced while in use",
        "one of its files was deleted, moved or replaced. Put the file back, or restart the server",
    )
