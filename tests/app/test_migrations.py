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
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem
from telescope_app.rules import access, asks, experiments, files, imports, observations, readings, requests
from telescope_app.schemas.observations import Content, Result
from telescope_app.schemas.requests import Ask, NewReading
from telescope_app.store import queue, tables
from telescope_app.store.database import Database, UnusableDatabase
from telescope_app.store.migrate import migrate
from tests.support.record_format import (
    DEFINITION,
    KEYED_ASK,
    KEYED_RESULT,
    NAME,
    PLATE,
    PLATE_ASK,
    SCREEN,
    SCREEN_ASK,
    SCREEN_READING,
    answer,
    shown,
    shown_of_plate,
    shown_of_screen,
)

FORMATS = sorted(Path(__file__).with_name("formats").iterdir())
EXPORTS = [export for folder in FORMATS for export in sorted(folder.glob("*.csv"))]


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
        assert context.get_current_revision() == FORMATS[-1].name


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


def restore(db, folder):
    """Fill an empty database with a recording, and return what its release showed."""
    kind = db.url.get_backend_name()
    dump = (folder / f"{kind}.sql").read_text("utf-8")
    if db.is_postgres:
        with psycopg.connect(db.conninfo) as connection:
            connection.execute(dump)
    else:
        with closing(sqlite3.connect(db.url.database)) as connection:
            connection.executescript(dump)
    return json.loads((folder / f"{kind}.json").read_text())


def test_what_the_first_release_stored_badly_is_mended(database_url):
    deep = {name: json.loads("[" * depth + "]" * depth) for name, depth in (("deep", 300), ("fair", 200))}
    with closing(Database(database_url)) as db:
        restore(db, FORMATS[0])
        with db.write() as connection:
            connection.execute(sa.update(tables.observations).values(metadata=deep))
            running = sa.update(tables.requests).where(tables.requests.c.status == "queued")
            connection.execute(running.values(status="running", claim="1:without-a-time"))
        migrate(db)
        listed = json.loads(observations.page(db, NAME).model_dump_json())["items"][0]["metadata"]
        assert (json.loads(listed["deep"]), listed["fair"]) == (deep["deep"], deep["fair"])
        assert [each.status for each in asks.unfinished(db, NAME)] == ["queued"]


def test_an_upgrade_changes_no_charge(database_url):
    with closing(Database(database_url)) as db:
        spent = restore(db, FORMATS[1])["plate"]["experiment"]["cost_spent"]
        with db.write() as connection:
            connection.exec_driver_sql("UPDATE observations SET run_cost = 7 WHERE excluded")
        migrate(db)
        before = observations.everything(db, "plate")
        point = before[0].parameters | {"T (°C)": before[0].parameters["T (°C)"] + 100}
        new, _ = observations.observe(db, "plate", Result(parameters=point, values={"yield": 1}))
        assert observations.everything(db, "plate")[:-1] == before and new.run_cost > 1
        assert experiments.get(db, "plate").cost_spent == pytest.approx(spent + new.run_cost)


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_an_earlier_database_opens_whole_and_carries_on(database_url, folder):
    with closing(Database(database_url)) as db:
        recorded = restore(db, folder)
        migrate(db)
        assert holds(shown(db), recorded["shown"])
        assert access.identify(db, recorded["token"]) == access.Access("robot", True, NAME)
        check_retries(db, recorded["shown"])
        [unfinished] = asks.unfinished(db, NAME)
        if db.is_postgres:
            check_delivery(db, unfinished)
        answer(db, unfinished)
        assert len(requests.get(db, NAME, unfinished.id).suggestions) == 1
        if "plate" in recorded:
            check_plate(db, recorded)
        if "screen" in recorded:
            check_screen(db, recorded["screen"])


def check_delivery(db, request):
    """The job that waited during the upgrade names a task and a queue that today's workers serve."""
    with db.read() as connection:
        query = "SELECT task_name, queue_name FROM procrastinate_jobs WHERE args ->> 'request_id' = :id"
        assert connection.execute(sa.text(query), {"id": request.id}).all() == [(queue.TASK, queue.QUICK_QUEUE)]


def check_retries(db, earlier):
    """A call that was sent before the upgrade is sent again after it, with its key or without."""
    replayed, _ = observations.observe(db, NAME, Result(**KEYED_RESULT), key="kept")
    assert replayed.id == earlier["observations"][0]["id"]
    with pytest.raises(Problem, match="another body"):
        observations.observe(db, NAME, Result(**KEYED_RESULT | {"values": {"yield": 1}}), key="kept")
    asked = asks.ask(db, NAME, Ask(**KEYED_ASK), key="kept")
    assert [each.id for each in asked.suggestions] == [each["id"] for each in earlier["suggestions"]]
    assert [experiments.create(db, Definition(**DEFINITION), key)[1] for key in ("kept", None)] == [True, False]


def check_plate(db, recorded):
    assert holds(shown_of_plate(db), recorded["plate"])
    assert access.identify(db, recorded["run_only_token"]) == access.Access("arm", run_only=True)
    assert experiments.create(db, Definition(**PLATE), key="plate")[1]
    assert asks.ask(db, "plate", Ask(**PLATE_ASK), key="kept").finished
    [unfinished] = asks.unfinished(db, "plate")
    answer(db, unfinished)
    queued, new = requests.get(db, "plate", unfinished.id).suggestions
    assert (queued.method, queued.metadata, new.parameters["assay"]) == ("queued", {"well": "A1"}, "real")
    imports.undo(db, "plate", imports.page(db, "plate").items[0].id)
    assert experiments.get(db, "plate").observations == 1


def check_screen(db, earlier):
    assert holds(shown_of_screen(db), earlier)
    assert experiments.create(db, Definition(**SCREEN), key="screen")[1]
    assert asks.ask(db, "screen", Ask(**SCREEN_ASK), key="kept").finished
    readings.add(db, "screen", earlier["suggestions"][0]["id"], NewReading(**SCREEN_READING), key="kept")
    [unfinished] = asks.unfinished(db, "screen")
    answer(db, unfinished)
    assert [each.well for each in requests.get(db, "screen", unfinished.id).suggestions] == ["B1", "B3"]
    imports.undo(db, "screen", imports.page(db, "screen").items[0].id)
    assert observations.everything(db, "screen")[1].values == {"yield": 712}


@pytest.mark.parametrize("export", EXPORTS, ids=lambda export: f"{export.parent.name}-{export.stem}")
def test_an_earlier_export_reads_back(db, export):
    recorded = json.loads(export.with_name("sqlite.json").read_text())[
        "shown" if export.stem == "export" else export.stem
    ]
    fields = {name: value for name, value in recorded["experiment"].items() if name in Definition.model_fields}
    name = experiments.create(db, Definition(**fields | {"learn_from": []}))[0].name
    files.import_file(db, name, export.read_bytes(), files.ImportOptions())
    assert [Content(**dict(each)) for each in observations.everything(db, name)] == [
        Content(**each) for each in recorded["observations"]
    ]
