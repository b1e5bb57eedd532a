"""Which process gets which job, and how the server watches those processes."""

import os
import sys
import time

import psutil

from telescope_app.dispatch import child
from telescope_app.dispatch.slot import claimant_lives, new_claim
from telescope_app.domain.definition import Definition
from telescope_app.rules import asks, experiments, requests
from telescope_app.schemas.requests import Ask
from telescope_app.service import make_pool
from telescope_app.settings import Settings
from tests.support.campaigns import definition
from tests.support.engine import GATES
from tests.support.fake_cli import FAKE_WORKER
from tests.support.processes import ROOT, Gate, is_gone, wait_until


def test_a_single_ask_passes_other_experiments_plates_which_lose_no_work(db, database_url, tmp_path, monkeypatch):
    def create(word):
        return experiments.create(db, Definition(**definition(word)))[0].name

    def ask(name, count):
        request_id = asks.ask(db, name, Ask(count=count)).id
        return lambda: requests.get(db, name, request_id)

    monkeypatch.setattr(child, "COMMAND", FAKE_WORKER)
    monkeypatch.setenv(GATES, str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    running, queued, robot = create("gated"), create("plates"), create("robot")
    pool = make_pool(db, Settings(database=database_url, workers=1), lambda _: None)
    pool.start()
    try:
        gate, plate = Gate(tmp_path, running), ask(running, 384)
        [worker] = gate.arrivals(1)
        behind = [ask(running, 1), ask(queued, 96), ask(queued, 1)]
        answers = []
        for _ in range(2):
            single = ask(robot, 1)
            answers += wait_until(lambda single=single: single().suggestions, "the single ask")
        assert [each().status for each in behind] == ["queued"] * 3  # an experiment's own asks keep their order
        [spare] = {int(each.diagnostics.notes[1].removeprefix("pid ")) for each in answers}
        spare_process = psutil.Process(spare)
        gate.open()
        wait_until(lambda: all(each().finished for each in behind), "the other asks")
        assert len(plate().suggestions) == 384 and gate.arrivals()[0] == worker != spare
        assert len(gate.arrivals()) == 2  # the plate, once, and the ask behind it
        monkeypatch.setattr("telescope_app.dispatch.pool.SPARE_SECONDS", 0)
        wait_until(lambda: is_gone(spare_process), "the spare to end")
    finally:
        pool.stop()


def test_a_worker_behind_a_launcher_is_the_one_that_is_watched(tmp_path, monkeypatch):
    """As in a virtual environment on Windows, the process that is started only starts the real one."""
    launcher = [sys.executable, "-S", "-c", "import subprocess, sys; subprocess.call(sys.argv[1:])"]
    monkeypatch.setattr(child, "COMMAND", [*launcher, *FAKE_WORKER])
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    started = child.Child(Settings(database=f"sqlite:///{tmp_path}/lab.db"))
    try:
        wait_until(lambda: started.is_ready, "the worker")
        worker = psutil.Process(started.pid)
        assert worker.cmdline() == FAKE_WORKER and worker.ppid() != os.getpid()
        assert started.megabytes > 2 * worker.parent().memory_info().rss / 2**20
    finally:
        started.kill()
    wait_until(lambda: is_gone(worker), "the worker to end")


def test_a_claim_outlives_neither_its_process_nor_a_reused_id():
    assert claimant_lives(new_claim())
    assert not claimant_lives(f"{os.getpid()}:{round(time.time()) - 10**6}:a")
