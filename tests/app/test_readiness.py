"""`/readyz` fails when a result could not be stored or an ask could not be answered."""

import re
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from procrastinate.schema import SchemaManager

from telescope_app.store import health
from telescope_app.store.database import Unavailable
from tests.support.campaigns import Campaign, ok, refused
from tests.support.processes import ROOT, Server, wait_until

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
on_postgres = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


def cause_after(db, statement):
    health.probe(db)
    with db.write() as connection:
        connection.exec_driver_sql(statement)
    db.engine.dispose()
    with pytest.raises(Unavailable) as failure:
        health.probe(db)
    return failure.value.cause


def test_probes_may_use_head(http):
    answers = [http.head(path) for path in ("/healthz", "/readyz")]
    assert [(answer.status_code, answer.content) for answer in answers] == [(200, b"")] * 2


@pytest.mark.parametrize("table", ["observations", "requests"])
def test_a_missing_table_is_named_in_the_log(db, table, caplog):
    assert table in cause_after(db, f"ALTER TABLE {table} RENAME TO other") and table in caplog.text


@on_postgres
@pytest.mark.parametrize("function", ["procrastinate_defer_jobs_v1", "procrastinate_fetch_job_v2"])
def test_a_queue_that_cannot_be_used(db, function, caplog):
    assert function in cause_after(db, f"DROP FUNCTION {function}") and function in caplog.text


@on_postgres
def test_a_database_that_only_reads(db):
    assert "read-only" in cause_after(db, f"ALTER DATABASE {db.url.database} SET default_transaction_read_only = on")


@on_postgres
def test_a_probe_leaves_no_delivery_behind(db):
    health.probe(db)
    with db.read() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM procrastinate_jobs").scalar() == 0


def test_the_installed_procrastinate_expects_the_schema_that_we_install():
    """If this fails after an upgrade, add a migration that applies Procrastinate's own."""
    frozen = (ROOT / "app/telescope_app/store/migrations/versions/0001_procrastinate.sql").read_text("utf-8")
    assert frozen.partition("\n\n")[2] == SchemaManager.get_schema()


@on_sqlite
def test_a_disk_with_no_room(db, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=4096))
    with pytest.raises(Unavailable, match="its disk is full"):
        health.probe(db)


@pytest.mark.skipif(sys.platform != "linux", reason="It limits the file size of a running process")
def test_a_server_says_why_it_is_not_ready(tmp_path):
    with Server(tmp_path) as server:
        campaign = Campaign(server.ready().http)
        process, path = psutil.Process(server.popen.pid), Path(tmp_path, "telescope.db")
        unlimited = process.rlimit(psutil.RLIMIT_FSIZE)
        process.rlimit(psutil.RLIMIT_FSIZE, (1, unlimited[1]))
        assert "disk" in refused(server.http.get("/readyz"), 503, "database_unavailable")
        process.rlimit(psutil.RLIMIT_FSIZE, unlimited)
        ok(server.http.get("/readyz"))

        moved = path.rename(tmp_path / "moved.db")
        for response in (
            server.http.get("/readyz"),
            campaign.post("/observe", {"parameters": {"x": 0}, "values": {"y": 1}}),
        ):
            assert "deleted, moved or replaced" in refused(response, 503, "database_unavailable")
        assert not path.exists() and "telescope.db was deleted" in server.log
        moved.rename(path)
        ok(server.http.get("/readyz"))

        with path.open("rb+") as file:  # pages that no call has any reason to read
            file.seek(4096)
            file.write(b"\xff" * 4096 * 8)
        wait_until(lambda: not server.answers("/readyz"), "the damage to be found")
        assert "damaged" in refused(server.http.get("/readyz"), 503, "database_unavailable")
        assert re.search("damaged|malformed", server.log)
