"""A short version of the fault benchmark: every kind of fault, once."""

import pytest

from benchmarks.service import faults
from telescope_app.domain.definition import Definition
from telescope_app.rules import asks, experiments, observations
from telescope_app.schemas.observations import Result
from telescope_app.schemas.requests import Ask
from tests.conftest import DATABASES
from tests.support.campaigns import definition


@pytest.mark.parametrize("database", DATABASES)
def test_nothing_is_lost_or_doubled(database, request, tmp_path):
    postgres = request.getfixturevalue("postgres") if database == "postgresql" else None
    figures = faults.run(tmp_path, postgres, observations=200, rounds=1)
    assert [figure for figure in figures if not figure.met] == []


def test_the_audit_would_notice(db, database_url):
    name = experiments.create(db, Definition(**definition()))[0].name
    observations.observe(db, name, Result(parameters={"x": 0}, values={"y": 1}))
    asks.ask(db, name, Ask())
    figures = faults.audit(database_url, faults.Ledger(observations=[("vanished", "", 2.0)]))
    missed = [figure.name for figure in figures if not figure.met]
    assert missed == ["observations lost", "observations doubled", "asks not answered exactly once"]
