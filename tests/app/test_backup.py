"""A backup checks its source, its target and its copy, and a refusal changes no file."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest

from telescope_app.domain.definition import Definition
from telescope_app.rules import experiments, observations
from telescope_app.schemas.observations import Result
from telescope_app.store.backup import BackupFailed, back_up
from telescope_app.store.database import Database, sqlite_url
from telescope_app.store.migrate import migrate
from tests.support.campaigns import definition


def fill(path, results=1):
    """Add an experiment with some results to a database, and return the database's path."""
    with closing(Database(sqlite_url(path))) as db:
        migrate(db)
        name = experiments.create(db, Definition(**definition()))[0].name
        for y in range(results):
            observations.observe(db, name, Result(parameters={"x": 0.5}, values={"y": y}))
    return path


def execute(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


@pytest.fixture
def live(tmp_path):
    return fill(tmp_path / "live.db")


@pytest.fixture
def target(tmp_path):
    return tmp_path / "copy.db"


def refusal(source, target):
    def files():
        return {path: path.read_bytes() for path in source.parent.iterdir() if path.is_file()}

    before = files()
    with pytest.raises(BackupFailed) as failure:
        back_up(source, target)
    assert files() == before
    return str(failure.value)


def test_it_replaces_an_empty_file_and_its_own_earlier_copy(live, target):
    target.touch()
    assert back_up(live, target).observations == 1
    assert back_up(fill(live, results=2), target).observations == 3
    assert execute(target, "SELECT count(*) FROM observations") == [(3,)]


def test_it_replaces_no_other_file(live, target, tmp_path):
    target.write_text("x,y")
    assert "no SQLite database" in refusal(live, target)
    execute(tmp_path / "foreign.db", "CREATE TABLE samples (a)")
    assert "another program's" in refusal(live, tmp_path / "foreign.db")
    assert "has been in use" in refusal(live, fill(tmp_path / "other-lab.db"))
    back_up(tmp_path / "other-lab.db", tmp_path / "their-copy.db")
    assert "none of them is in this database" in refusal(live, tmp_path / "their-copy.db")
    assert "no ordinary file" in refusal(live, tmp_path)
    assert "failed" in refusal(live, tmp_path / "no/such/folder/copy.db")


def test_it_does_not_replace_its_source_under_any_name(live, tmp_path):
    (tmp_path / "link.db").symlink_to(live)
    os.link(live, tmp_path / "hard.db")
    for name in ("live.db", "link.db", "hard.db", "live.db-wal", "live.db-shm"):
        assert "the database itself" in refusal(live, tmp_path / name)


def test_it_keeps_a_copy_that_has_since_been_used(live, target):
    back_up(live, target)
    assert "has been in use" in refusal(live, fill(target))


def test_a_source_that_was_lost_does_not_replace_a_good_copy(live, target):
    back_up(live, target)
    live.unlink()
    assert "failed" in refusal(live, target)
    live.touch()
    assert "is empty" in refusal(live, target)
    with closing(Database(sqlite_url(live))) as db:  # as a restarted server would
        migrate(db)
    assert "none of them is in this database" in refusal(live, target)


def test_a_damaged_source_does_not_replace_a_good_copy(live, target):
    back_up(live, target)
    [(page, size)] = execute(
        live, "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name='tokens'"
    )
    with live.open("rb+") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)
    assert "malformed" in refusal(live, target)


def test_a_copy_that_fails_its_check_is_discarded(live, target):
    """The index no longer matches its table, which copying does not notice."""
    rewrite = "UPDATE sqlite_master SET sql = replace(sql, '(name)', '(id)') WHERE name = 'experiments_by_name'"
    execute(live, "PRAGMA writable_schema = ON", rewrite)
    assert "is damaged" in refusal(live, target)


def test_a_stale_log_beside_the_target_is_never_applied_to_the_copy(live, target, tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db", isolation_level=None)) as other:
        other.executescript("PRAGMA journal_mode=WAL; CREATE TABLE samples (a)")
        shutil.copy(tmp_path / "other.db-wal", tmp_path / "copy.db-wal")
    assert "copy.db-wal belongs to a database" in refusal(live, target)
