"""A database written by any release opens, whole, in this one.

`formats/NNNN/` holds what a release left behind: SQL dumps, an export, and what its API showed. Never edit those.
After adding a migration, add a folder with `python -m tests.support.record_format`.
"""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from app.domain.definition import Definition
from app.rules import access, asks, experiments, files, observations, requests
from app.schemas.observations import Content, Result
from app.store import jobs, tables
from app.store.database import Database, UnusableDatabase
from app.store.migrate import migrate
from tests.support import engine
from tests.support.record_format import KEYED_RESULT, NAME, shown
from worker.runtime.job import run_job

FORMATS = sorted(Path(__file__).with_name("formats").iterdir())


def holds(new, old):
    """Whether `new` says all that `old` did. It may say more."""
    if isinstance(old, dict):
        return all(name in new and holds(new[name], value) for name, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_the_migrations_build_the_tables_that_the_code_expects(db):
    def is_ours(name, kind, _):
        return kind != "table" or not name.startswith("procrastinate")

    with db.read() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": is_ours})
        assert compare_metadata(context, tables.metadata) == []


def test_commits_wait_for_the_disk(db):
    expected = (
        {"SHOW synchronous_commit": "on"} if db.is_postgres else {"PRAGMA synchronous": 2, "PRAGMA journal_mode": "wal"}
    )
    with db.read() as connection:
        assert {query: connection.exec_driver_sql(query).scalar() for query in expected} == expected


def test_starting_together_migrates_once(database_url):
    def start(number):
        with closing(Database(database_url)) as db:
            migrate(db)
            return access.create_token(db, f"token {number}")

    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(start, range(6)))) == 6


def test_a_database_from_a_newer_release_is_refused(db):
    with db.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(UnusableDatabase, match="'9999', from a newer release"):
        migrate(db)


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_an_earlier_database_opens_whole_and_carries_on(database_url, folder):
    with closing(Database(database_url)) as db:
        kind = db.url.get_backend_name()
        dump, recorded = (folder / f"{kind}.sql").read_text("utf-8"), json.loads((folder / f"{kind}.json").read_text())
        if db.is_postgres:
            with psycopg.connect(db.conninfo) as connection:
                connection.execute(dump)
        else:
            with closing(sqlite3.connect(db.url.database)) as connection:
                connection.executescript(dump)
        migrate(db)
        assert holds(shown(db), recorded["shown"])
        assert access.identify(db, recorded["token"]) == access.Access("robot", True, NAME)
        replayed, _ = observations.observe(db, NAME, Result(**KEYED_RESULT), key="kept")
        assert replayed.id == recorded["shown"]["observations"][0]["id"]
        [unfinished] = asks.unfinished(db, NAME)
        with db.write() as connection:
            job = jobs.claim(connection, unfinished.id, "1:a")
        run_job(db, engine.load(), job)
        assert len(requests.get(db, NAME, unfinished.id).suggestions) == 1


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_an_earlier_export_reads_back(db, folder):
    recorded = json.loads((folder / "sqlite.json").read_text())["shown"]
    experiments.create(
        db, Definition(**{k: v for k, v in recorded["experiment"].items() if k in Definition.model_fields})
    )
    files.import_file(db, NAME, (folder / "export.csv").read_bytes(), files.ImportOptions())
    assert [Content(**dict(each)) for each in observations.everything(db, NAME)] == [
        Content(**each) for each in recorded["observations"]
    ]
