"""Databases and servers. Starting one costs seconds, so tests share them and keep apart by experiment."""

import gc
from contextlib import closing

import pytest
from threadpoolctl import threadpool_limits

from telescope_app.store.database import Database
from telescope_app.store.migrate import migrate
from tests.support.postgres import Postgres
from tests.support.processes import Server

DATABASES = ["sqlite", "postgresql"]


def pytest_collection_finish():
    gc.freeze()  # or every full collection would search all of torch
    threadpool_limits(1)  # as in a worker: these matrices are too small to gain from more


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as running:
        running.stop_flushing()
        yield running


def new_database(request, folder):
    if request.param == "sqlite":
        return f"sqlite:///{folder}/telescope.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture(params=DATABASES)
def database_url(request, tmp_path):
    """An empty database of each kind."""
    return new_database(request, tmp_path)


@pytest.fixture
def db(database_url):
    with closing(Database(database_url)) as database:
        migrate(database)
        yield database


@pytest.fixture(scope="session", params=DATABASES)
def server(request, tmp_path_factory):
    """On each database, a server with two workers that run the fake engine."""
    folder = tmp_path_factory.mktemp("server")
    with Server(folder, new_database(request, folder), workers=2) as running:
        yield running.ready()


@pytest.fixture
def http(server):
    return server.http


@pytest.fixture(scope="session")
def real_server(tmp_path_factory):
    """The installed command with the real numerics, run from a folder that holds a user's own modules."""
    folder = tmp_path_factory.mktemp("real-server")
    for module in ("app", "worker", "lookahead"):
        (folder / f"{module}.py").write_text("raise SystemExit('The wrong module was imported')")
    with Server(folder, real=True) as running:
        yield running.ready()
