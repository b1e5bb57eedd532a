"""Reports that share a transaction come out as they would one by one."""

import asyncio

import pytest
import sqlalchemy as sa

from telescope_app.domain.definition import Definition
from telescope_app.domain.problems import Problem
from telescope_app.group_commit import GroupCommit
from telescope_app.rules import experiments, observations
from telescope_app.rules.observations import Report
from telescope_app.schemas.observations import Result
from tests.support.campaigns import definition


@pytest.fixture
def name(db):
    wanted = Definition.model_validate(definition())
    experiments.create(db, wanted)
    return wanted.name


def report(y, key=None, outcome="y"):
    return Report(Result(parameters={"x": 0.5}, values={outcome: y}), key)


def at_once(db, name, reports):
    async def send():
        group = GroupCommit(db)
        return await asyncio.gather(*(group.observe(name, each) for each in reports), return_exceptions=True)

    return asyncio.run(send())


def stored(db, name):
    return [(each.number, each.values["y"]) for each in observations.everything(db, name)]


def test_simultaneous_reports_take_one_transaction_and_keep_their_keys(db, name):
    reports, commits = [report(y, key=f"run {y}") for y in range(5)], []
    sa.event.listen(db.engine, "commit", commits.append)
    receipts = at_once(db, name, reports)
    assert len(commits) == 1
    assert at_once(db, name, [*reports, report(5)])[:5] == receipts
    assert stored(db, name) == [(y + 1, y) for y in range(6)]


def test_a_faulty_report_fails_alone(db, name):
    _, refusal, _ = at_once(db, name, [report(1), report(2, outcome="unknown"), report(3)])
    assert isinstance(refusal, Problem)
    assert stored(db, name) == [(1, 1), (2, 3)]


def test_a_retry_beside_its_original_is_stored_once(db, name):
    first, retry, reuse = at_once(db, name, [report(1, "a"), report(1, "a"), report(2, "a")])
    assert first == retry
    assert reuse.code == "idempotency_key_reused"
    assert stored(db, name) == [(1, 1)]
