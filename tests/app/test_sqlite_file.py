"""SQLite's files are taken away under a running process, and its log is checkpointed without racing a write."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from telescope_app.store import sqlite_file
from telescope_app.store.backup import back_up
from telescope_app.store.database import Database, Unavailable, UnusableDatabase, sqlite_url
from telescope_app.store.migrate import migrate
from telescope_app.store.sqlite_file import beside, size_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "lab.db"


@pytest.fixture
def db(path):
    with closing(Database(sqlite_url(path))) as database:
        migrate(database)
        with database.write() as connection:
            connection.exec_driver_sql("CREATE TABLE notes (note)")
        yield database


def add(db, note="kept"):
    with db.write() as connection:
        connection.exec_driver_sql("INSERT INTO notes VALUES (?)", (note,))


def notes(path):
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        return [note for (note,) in connection.execute("SELECT note FROM notes")]


@pytest.mark.parametrize("suffixes", [[""], ["-wal"], ["-shm"], ["", "-wal", "-shm"]], ids=str)
def test_nothing_is_acknowledged_or_created_once_a_file_is_deleted(db, path, suffixes, caplog):
    add(db)
    for suffix in suffixes:
        beside(path, suffix).unlink()
    db.engine.dispose()  # a new connection is what would make a new file
    with pytest.raises(Unavailable, match="deleted, moved or replaced"):
        add(db, "lost")
    assert f"lab.db{suffixes[0]} was deleted" in caplog.text
    assert not any(beside(path, suffix).exists() for suffix in suffixes)
    if "" not in suffixes:
        assert notes(shutil.copy(path, path.with_name("as-it-is.db"))) == ["kept"]


def test_a_file_that_vanishes_during_a_write_is_noticed(db, path):
    with pytest.raises(Unavailable), db.write() as connection:
        connection.exec_driver_sql("INSERT INTO notes VALUES ('lost')")
        path.unlink()


def test_a_moved_database_is_whole_and_may_be_put_back(db, path):
    add(db)
    moved = path.rename(path.with_name("moved.db"))
    with pytest.raises(Unavailable), db.read():
        pass
    assert notes(shutil.copy(moved, path.with_name("as-it-is.db"))) == ["kept"]
    moved.rename(path)
    add(db, "later")
    assert notes(path) == ["kept", "later"]


def test_a_backup_put_in_the_place_of_a_live_database_stays_whole(db, path):
    add(db)
    back_up(path, copy := path.with_name("copy.db"))
    add(db, "after the backup")
    copy.replace(path)
    with pytest.raises(Unavailable):
        add(db, "lost")
    db.close()
    assert notes(path) == ["kept"]


def test_only_a_migration_creates_the_file_and_not_over_a_log(path):
    with closing(Database(sqlite_url(path))) as db:
        with pytest.raises(Unavailable), db.read():
            pass
        beside(path, "-wal").write_bytes(b"results")
        with pytest.raises(UnusableDatabase, match="may hold its newest results"):
            migrate(db)
    assert not path.exists()


def test_every_checkpoint_excludes_all_writers_and_the_log_stays_small(db, path, monkeypatch):
    """The race itself takes a patched SQLite to provoke, so this checks what it needs: a write beside a checkpoint."""
    checkpoint, writers_let_in = db.file.checkpoint, []

    def watched():
        with closing(sqlite3.connect(path, timeout=0)) as rival:
            try:
                writers_let_in.append(bool(rival.execute("BEGIN IMMEDIATE")))
            except sqlite3.OperationalError:
                writers_let_in.append(False)
        checkpoint()

    monkeypatch.setattr(db.file, "checkpoint", watched)
    note, copied_unwatched = "x" * 2**20, False
    for _ in range(14):
        size, count = size_of(path), len(writers_let_in)
        add(db, note)
        copied_unwatched |= size_of(path) != size and len(writers_let_in) == count
        assert size_of(beside(path, "-wal")) < sqlite_file.LOG_BYTES + 2 * len(note)
    assert writers_let_in == [False] * 3 and not copied_unwatched
    assert notes(path) == [note] * 14
