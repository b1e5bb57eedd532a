"""The job function and the pool's decisions, step by step and without HTTP."""

import sys
import threading
from dataclasses import replace
from datetime import timedelta

import pytest

from telescope_app.dispatch import child
from telescope_app.dispatch.slot import MAX_ATTEMPTS, Slot
from telescope_app.domain.definition import Definition
from telescope_app.rules import asks, experiments, observations, questions, readings, requests
from telescope_app.schemas.answers import Points
from telescope_app.schemas.observations import Result
from telescope_app.schemas.requests import Ask, NewReading
from telescope_app.service import make_pool
from telescope_app.settings import Settings
from telescope_app.store import jobs, tables
from telescope_worker.runtime.job import run_job
from tests.support import engine
from tests.support.campaigns import definition
from tests.support.processes import wait_until

ENGINE = engine.load()
RESULT = Result(parameters={"x": 0.5}, values={"y": 1})


@pytest.fixture
def name(db):
    return experiments.create(db, Definition(**definition()))[0].name


def claim(db, request, token="1:a"):
    with db.write() as connection:
        return jobs.claim(connection, request.id, token)


def meanwhile(action):
    """An engine during whose first computation `action` happens."""
    actions = [action]

    def suggest(snapshot, count, options):
        while actions:
            actions.pop()()
        return ENGINE.suggest(snapshot, count, options)

    return replace(ENGINE, suggest=suggest)


def test_a_job_that_runs_twice_stores_one_answer(db, name):
    request = asks.ask(db, name, Ask())
    stale, retries = claim(db, request), []
    run_job(db, meanwhile(lambda: retries.append(claim(db, request, "2:b"))), stale)
    assert asks.page(db, name).items == []
    run_job(db, ENGINE, retries[0])
    run_job(db, ENGINE, retries[0])
    assert len(asks.page(db, name).items) == 1 and claim(db, request) is None


def test_asks_that_overlap_by_accident_still_get_distinct_points(db, name):
    first, second = (claim(db, asks.ask(db, name, Ask())) for _ in range(2))
    run_job(db, meanwhile(lambda: run_job(db, ENGINE, second)), first)
    assert len({each.parameters["x"] for each in asks.page(db, name).items}) == 2


def test_superseded_answers_are_pruned_and_asks_are_kept(db, name):
    def answered(request):
        run_job(db, ENGINE, claim(db, request))
        return request.id

    observations.observe(db, name, RESULT)
    answered(questions.insights(db, name))
    kept = {answered(asks.ask(db, name, Ask()))}
    observations.observe(db, name, RESULT)
    kept.add(answered(questions.insights(db, name)))
    with db.write() as connection:
        connection.execute(tables.requests.update().values(finished_at=tables.now() - timedelta(hours=1)))
        jobs.prune(connection)
        assert set(connection.scalars(tables.requests.select())) == kept


def test_a_key_still_works_once_its_prediction_is_pruned(db, name):
    observations.observe(db, name, RESULT)
    points = Points(points=[{"x": 0}])
    first = questions.predict(db, name, points, key="k")
    run_job(db, ENGINE, claim(db, first))
    with db.write() as connection:
        connection.execute(tables.requests.update().values(finished_at=tables.now() - timedelta(days=8)))
        jobs.prune(connection)
    assert questions.predict(db, name, points, key="k").status == "queued"


def test_an_ask_does_not_wait_for_ever_for_a_worker(db, name, monkeypatch):
    monkeypatch.setattr("telescope_app.dispatch.pool.UPKEEP_SECONDS", 0.02)
    request = asks.ask(db, name, Ask())
    pool = make_pool(db, Settings(workers=0, queue_timeout=0.1), lambda _: None)
    pool.start()
    try:
        assert wait_until(lambda: requests.get(db, name, request.id).error).code == "no_worker"
    finally:
        pool.stop()


@pytest.fixture
def slot_running(db, monkeypatch):
    """Makes a slot whose process says that it is ready, takes one job, and runs a script without another word."""
    slot = Slot(db, Settings(), threading.Event())

    def start(script):
        start_up = "import time; input(); print('ready', flush=True); input()"
        monkeypatch.setattr(child, "COMMAND", [sys.executable, "-c", f"{start_up}\n{script}"])
        assert slot.make_ready()
        return slot

    yield start
    slot.close()


def test_a_frozen_process_is_killed_and_its_job_queued_again(db, name, slot_running, monkeypatch):
    slot, request = slot_running("input()"), asks.ask(db, name, Ask())
    monkeypatch.setattr(child, "SILENT_SECONDS", 0.1)
    assert not slot.run(claim(db, request))
    assert requests.get(db, name, request.id).status == "queued" and not slot.is_ready


def test_a_process_that_computes_in_silence_is_not(db, name, slot_running, monkeypatch):
    slot = slot_running("end = time.time() + 1.5\nwhile time.time() < end: pass\nprint('done', flush=True); input()")
    monkeypatch.setattr(child, "SILENT_SECONDS", 1)
    assert slot.run(claim(db, asks.ask(db, name, Ask())))


def test_a_job_that_keeps_taking_its_whole_host_down_is_given_up(db, name, slot_running):
    request = asks.ask(db, name, Ask())
    attempts = [claim(db, request, f"{host}:a") for host in range(MAX_ATTEMPTS + 1)]
    assert slot_running("input()").run(attempts[-1])
    assert requests.get(db, name, request.id).error.code == "worker_crashed"


def test_a_reading_of_a_held_run_does_not_start_an_ask_again(db, name):
    run_job(db, ENGINE, claim(db, asks.ask(db, name, Ask(client_id="arm"))))
    [held], calls = asks.page(db, name).items, []

    def suggest(*arguments):
        calls.append(readings.add(db, name, held.id, NewReading(at=min(len(calls), 1), values={"y": 1})))
        return ENGINE.suggest(*arguments)

    run_job(db, replace(ENGINE, suggest=suggest), claim(db, asks.ask(db, name, Ask(count=2, client_id="arm"))))
    assert len(calls) == 1 and len(asks.page(db, name).items) == 2
