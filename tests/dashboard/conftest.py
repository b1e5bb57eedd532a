"""Three ways to a page: in Chromium, over plain HTTP, and without a server from answers that a test chooses."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from starlette.requests import Request

from telescope_app.dashboard.visits import ExperimentVisit
from telescope_app.domain.definition import Definition
from telescope_app.rules import experiments, observations, questions
from telescope_app.rules.access import Access
from telescope_app.schemas.observations import Result
from telescope_app.store.database import Database
from telescope_app.store.migrate import migrate
from tests.support.browser import chromium
from tests.support.campaigns import definition
from tests.support.visitor import Visitor


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visitor(server):
    with Visitor(server) as client:
        yield client


@pytest.fixture(scope="module")
def visit_to(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('views')}/telescope.db")) as db:
        migrate(db)
        app = SimpleNamespace(state=SimpleNamespace(service=SimpleNamespace(owner_token=None)))

        def visit(results=(), **fields):
            experiment, _ = experiments.create(db, Definition.model_validate(definition(**fields)))
            for point, y in results:
                values = y if isinstance(y, dict) else {"y": y}
                observations.observe(db, experiment.name, Result(parameters=point, values=values))
            request = Request({"type": "http", "headers": [], "query_string": b"", "path": "/", "app": app})
            return ExperimentVisit(request, db, Access(), experiments.get(db, experiment.name))

        yield visit


@pytest.fixture
def answer(monkeypatch):
    """Stand in for the worker's answer to one kind of question."""

    def with_result(question, result):
        request = SimpleNamespace(status="done", error=None, result=result)
        monkeypatch.setattr(questions, question, lambda *_: request)

    with_result("recommend", {"predicted": None})
    return with_result
